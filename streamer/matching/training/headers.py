"""What a header suggests that a field holds, in common spellings and languages."""

import re

from streamer.values.text import words

# The first line that fits wins, so the more particular come first. A phrase is written joined.
_HINTS = (
    ("ignore", "created updated modified timestamp inserted ingested loaded createdat updatedat "
     "rowid rownumber unnamed recid recordid uniqueid clusterid groupid"),
    ("email", "email emails mail emailaddress courriel correo epost pochta"),
    ("url", "url urls website web homepage www domain link webseite"),
    ("phone", "phone phones telephone tel mobile cell fax telefon telefono telefone handy portable "
     "phonenumber msisdn movil celular 电话 電話"),
    ("postcode", "zip zipcode postcode postal postalcode plz postleitzahl cp cep pincode "
     "codepostal 邮编 郵便番号"),
    ("place", "birthplace placeofbirth geburtsort lieu lugar"),
    ("year", "year yr yob birthyear jahr geburtsjahr annee ano anno jaar"),
    ("month", "month mon birthmonth monat mois mes mese"),
    ("birth_date", "dob birth birthdate birthday dateofbirth born geburtsdatum geburtstag "
     "naissance nacimiento nascimento nascita geboortedatum rozhdeniya 出生日期 生年月日"),
    ("day", "dayofmonth day jour dia giorno"),
    ("date", "date datum fecha founded incorporated"),
    ("latitude", "lat latitude breitengrad latitud"),
    ("longitude", "lon lng long longitude langengrad longitud"),
    ("coordinates", "coordinates coords latlng latlon latlong geo gps"),
    ("gender", "gender sex geschlecht sexe sexo genero 性别"),
    ("house_number", "streetnumber housenumber houseno streetno hausnummer huisnummer"),
    ("identifier", "id ssn sin nino nhs vat tin ein taxid passport licence license registration "
     "regno duns lei isbn issn doi ean upc gtin sku mpn npi siren siret iban account uuid guid "
     "companynumber customernumber socialsecurity mrn cpf cnpj dni nif modelno serial"),
    ("names", "author authors coauthor coauthors editor editors artist artists director owner "
     "manager inventor inventors cast spouse mother father maiden autor autoren auteur auteurs"),
    ("middle_name", "middle middlename mname"),
    ("given_name", "firstname givenname given forename forenames fname vorname prenom voornaam "
     "imya fornamn imie primeironome 名"),
    ("surname", "lastname surname familyname lname nachname familienname apellido apellidos "
     "cognome sobrenome achternaam familiya nomdefamille efternamn nazwisko 姓"),
    ("address", "address addr street streetaddress adresse strasse anschrift rue direccion calle "
     "indirizzo endereco adres straat ulitsa 地址 住所"),
    ("place", "city town suburb locality state province region county country district "
     "neighborhood neighbourhood municipality borough stadt ort wohnort land ville pays ciudad "
     "pais provincia citta cidade plaats gorod 城市"),
    ("category", "type category kind class status language genre cuisine occupation industry "
     "jobtitle salutation prefix suffix color colour"),
    ("company", "company companyname business businessname organisation organization org firm "
     "employer vendor supplier merchant restaurant firma firmenname unternehmen entreprise societe "
     "raisonsociale empresa razonsocial azienda bedrijf kompaniya 公司 会社名"),
    ("text", "description notes note comment comments abstract summary venue journal booktitle "
     "publisher album affiliation institution brand manufacturer beschreibung username"),
    ("title", "title titel titre titulo titolo product productname song headline 标题"),
    ("duration", "duration length runtime dauer duree"),
    ("quantity", "price amount cost weight height size salary revenue age preis prix precio"),
    ("name", "name fullname names person customer client patient contact nom nombre nome naam "
     "fio label 姓名 名前 氏名 名称"),
    ("given_name", "first"),
    ("surname", "last family"),
    ("number", "number no nr num pages page volume vol issue track"),
)  # fmt: skip
_PHRASES = [(kind, frozenset(phrases.split())) for kind, phrases in _HINTS]
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])")


def says_only(header: str, kind: str) -> bool:
    """Whether the whole header names the type, as "Full Name" does and "Program Name" does not."""
    return any(kind == named and "".join(words(header)) in known for named, known in _PHRASES)


def hints(header: str) -> list[str]:
    """The types that a header suggests, likeliest first."""
    found = words(_CAMEL.sub(" ", header))
    phrases = {"".join(found[i : i + n]) for n in (1, 2, 3) for i in range(len(found))}
    return [kind for kind, known in _PHRASES if known & phrases]
