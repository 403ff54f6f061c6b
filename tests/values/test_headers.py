"""What headers mean, in real systems' exports and in other languages."""

import pytest

from streamer.values.headers import meaning

HEADS = {
    "given_name": "firstName, FIRST_NM, PRIMARY_NAME_FIRST, Given Name, Vorname, Prénom, Имя, "
    "name.first, FNAME, voornaam, Imię, PAT_FIRST_NAME, Billing First Name, first",
    "surname": "lastname, PRIMARY_NAME_LAST, Family Name, Nachname, nom_de_famille, Фамилия, "
    "Apellido paterno, LNAME, Nazwisko, 姓, Maiden Name, Geburtsname, last",
    "name": "Full Name, NAME_FULL, customer, Kundenname, ФИО, 氏名, aka, Account Name, "
    "affiliation, "
    "Raison sociale, first_and_surname, First Author, Manager's Name, user.profile.display_name",
    "email": "E-mail Address, EMAIL_ADDRESS, E-mail 1 - Value, user.email, Correo electrónico, "
    "emailaddress1, mail, メールアドレス, Verified Email, Электронная почта",
    "phone": "Phone 1 - Value, Mobile Phone, telephone1, Telefonnummer, Téléphone portable, "
    "PHONE_NUMBER, Contact No, 電話番号, Office Phone, Day Phone, full_phone_number",
    "address": "ADDR_LINE1, Mailing Street, Straße, Default Address Address1, res_street_address, "
    "Dirección, Street Name, Last Known Address, Адрес, mail_addr1, address1_line1",
    "city": "ADDR_CITY, MailingCity, Nom de la ville, Wohnort, res_city_desc, Address 1 - City",
    "postcode": "ADDR_POSTAL_CODE, Zip/Postal Code, Code postal, CP, PLZ, billingzip, Postal",
    "country": "Country Code, Home Country/Region, ADDR_COUNTRY",
    "region": "State/Province, Province Code, Bundesland, state_cd, ST",
    "date": "DOB, DateOfBirth, Geburtsdatum, Fecha de nacimiento, Дата рождения, birthdate",
    "identifier": "PASSPORT_NUMBER, SSN, NHS Number, Codice fiscale, USt-IdNr, ISBN13, DOI, ИНН",
    "issuer": "PASSPORT_COUNTRY, DRIVERS_LICENSE_STATE, TAX_ID_TYPE",
    "id": "Customer ID, Kundennummer, MRN, Variant SKU, Contact ID, uuid, Address ID",
    "url": "Website, Company Domain Name, LinkedIn, Web Page",
    "row": "Contact Owner, Created By, CreatedDate, Last Modified, Lead Source, Status, Labels, "
    "Phone 1 - Type, E-mail 2 - Label, ADDR_TYPE, Accepts Email Marketing, OPTIN_TIME, IsDeleted, "
    "MEMBER_RATING, Last Contacted, Email Opt Out, Created (UTC), OwnerId, Phone Country Code, "
    "Erstellt am, Image Src, SystemModstamp, Total Orders, Email Verified, Lifecycle Stage",
    "": "mileage, c3, Progmod, flight",
}


@pytest.mark.parametrize("head", HEADS)
def test_the_head_noun_is_found(head):
    assert {h: meaning(h).head for h in HEADS[head].split(", ") if meaning(h).head != head} == {}


@pytest.mark.parametrize(
    ("header", "party"),
    [
        ("Assistant's Phone", "relative"),
        ("Emergency Contact Name", "relative"),
        ("Nome da mãe", "relative"),
        ("Account Name", "company"),
        ("EMPLOYER", "employer"),
        ("Patient Name", "self"),
        ("Business Phone", ""),
    ],
)
def test_a_header_says_whom_it_is_about(header, party):
    assert meaning(header).party == party


def test_only_headers_of_one_topic_are_compared():
    assert meaning("Billing ZIP").topic == meaning("postcode").topic
    assert meaning("Passport No").topic == meaning("Reisepass").topic != meaning("tax_id").topic
    assert meaning("SSN last 4").topic != meaning("SSN").topic
    assert meaning("birth_city").topic != meaning("city").topic != meaning("destination city").topic
    assert meaning("c1").topic != meaning("c2").topic
