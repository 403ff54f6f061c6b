"""What each field is taken to be for, in small files from many trades and countries.

Each header is written with the type that it should get, after "=".
"""

import pytest

from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.matching.training.guess import guess_types
from streamer.matching.training.survey import survey
from tests.matching.resolving import changes_of

FILES = {
    "a CRM's contacts": """
        Contact ID=ignore,Contact Owner=ignore,Salutation=category,First Name=given_name,\
Last Name=surname,Account Name=employer,Account ID=shared_value,Phone=phone,Fax=shared_phone,\
Asst. Phone=shared_phone,Reports To=related_name,Department=shared_value,Do Not Call=ignore
        003A1,Pia Lund,Ms.,Odile,Marchetti,Harrow Mills,001B7,503-555-0100,503-555-0101,\
503-555-0102,Ivo Pell,Sales,0
        003A2,Pia Lund,Mr.,Tom,Reyes,Harrow Mills,001B7,503-555-0103,503-555-0101,,Ivo Pell,IT,1""",
    "suppliers with somebody to ask for": """
        CompanyName=company,ContactName=related_name,ContactTitle=category,Address=address,\
Phone=phone,Parent Company=employer,DBA=other_name,Notes=ignore
        Exotic Teas,Charlotte Cole,Buyer,49 Gilbert St.,(171) 555-2222,Leaf Group,Tea Box,call
        Cajun Delights,Shelley Burke,Owner,3 Elm Road,(100) 555-4822,,,late payer""",
    "a shop's customers": """
        Customer ID=ignore,First Name=given_name,Last Name=surname,Accepts Email Marketing=ignore,\
Default Address Company=employer,Default Address Address1=address,\
Default Address Address2=address_line_2,Default Address Province Code=place,\
Default Address Phone=phone,Total Spent=ignore,Tags=ignore,VIP=ignore
        7001234,Ana,Reis,yes,Reis Lda,4 Oak Road,Apt 2,ON,613-555-0114,120.00,vip,TRUE
        7001299,Ben,Cole,no,,9 Elm Street,,QC,514-555-0188,15.50,,FALSE""",
    "patients": """
        MRN=ignore,PAT_FIRST_NAME=given_name,PAT_LAST_NAME=surname,MAIDEN=other_surname,\
BIRTHDATE=birth_date,AGE=ignore,SSN=official_id,Mother's Maiden Name=related_name,PCP=related_name,\
Emergency Contact Phone=shared_phone,BIRTHPLACE=place,Sending Facility=shared_value
        00412,Rosa,Vane,Klein,1961-04-02,64,512-44-9081,Oster,Dr Ames,202-555-0101,Lyon,St Mary
        00977,Hugo,Pratt,,1990-11-30,35,387-21-6650,Weiss,Dr Ames,202-555-0177,Bath,St Mary""",
    "voters": """
        voter_reg_num=ignore,last_name=surname,first_name=given_name,middle_name=middle_name,\
res_street_address=address,res_city_desc=place,county_desc=place,birth_year=birth_year,\
gender_code=gender,status_cd=ignore,registr_dt=date
        000009005990,AABEL,RUTH,EVELYN,4430 E GREENSBORO RD,GRAHAM,ALAMANCE,1935,F,A,10/01/1984
        000009048723,AARON,CHRIS,CASTAGNA,421 WHITT AVE,BURLINGTON,ALAMANCE,1976,M,A,03/26/1996""",
    "French members": """
        Nom=surname,Prénom=given_name,Nom de jeune fille=other_surname,\
Date de naissance=birth_date,Complément d'adresse=address_line_2,Société=employer,Créé le=ignore
        Le Goff,Maëlle,Perrin,02/03/1971,Bât. B,Tissages Roux,01/02/2020
        Marchal,Yann,,14/08/1966,,,05/02/2020""",
    "Mexican customers": """
        Nombre=given_name,Apellido paterno=surname,Apellido materno=other_surname,CURP=official_id,\
Colonia=place,CP=postcode,Celular=phone
        Ximena,Orozco,Luna,OOLX850314MDFRNM08,Roma Norte,06700,55 5555 0141
        José Luis,Paz,Ibarra,PAIL700101HJCZBS02,Centro,44100,33 5555 0122""",
    "German firms": """
        Kundennummer=ignore,Firma=company,Ansprechpartner=related_name,Straße=address,\
Hausnr.=house_number,USt-IdNr.=official_id,Branche=category
        10041,Kolb Metallbau GmbH,Jens Kolb,Lindenweg,4,DE811234567,Metall
        10077,Bäckerei Maurer,Uta Maurer,Hauptstraße,19a,DE129876543,Handwerk""",
    "Japanese members": """
        氏名=name,生年月日=birth_date,電話番号=phone,住所=address,会社名=employer
        山田 花子,1980/04/02,03-5555-0141,東京都港区芝1-2-3,山田商事
        佐藤 健,1975/12/20,06-5555-0122,大阪市北区梅田4-5,""",
    "a catalogue": """
        Title=title,Vendor=text,Variant SKU=ignore,Variant Barcode=official_id,\
Variant Price=quantity,Image Src=ignore,Status=ignore
        Trail Software Suite 5,Veltro Inc,VT-1001,4006381333931,19.90,https://a.example/1.png,active
        Camp Stove Systems Kit,Ardo Ltd,AR-2210,5012345678900,54.00,https://a.example/2.png,draft""",
    "a bibliography": """
        Key=ignore,Author=names,Title=title,Publication Title=text,Publication Year=year,\
DOI=official_id,Date Added=ignore
        A8K2M9QX,Renner A; Okafor B,Salt and cramps,Sports Letters,2018,10.5555/a.1,2021-01-02
        B7J3N1PZ,Ilves K,Sleep after burns,Annals of Care,2016,10.5555/b.2,2021-01-03""",
    "a gazetteer": """
        name=title,alternatenames=other_name,latitude=latitude,longitude=longitude,\
country code=place,population=quantity,timezone=ignore
        San Rafael,Rafael,-34.617,-68.330,AR,109163,America/Mendoza
        Villa Nueva,,14.526,-90.587,GT,406830,America/Guatemala""",
    "towns": """
        city=title,country=place,lat=latitude
        Lyon,France,45.76
        Nantes,France,47.21""",
    "venues": """
        name=company,lat=latitude,lon=longitude,address=address
        Blue Door,55.93,-3.17,21 Newington Road
        Alba House,55.92,-3.16,29 Craigmillar Park""",
    "addresses alone": """
        Street=address,Unit=address_line_2,Building=text,Town=place,Postcode=postcode
        4 Oak Road,2A,Rosebank,Leeds,LS1 4AB
        9 Elm Street,,The Old Maltings,York,YO1 7HH""",
    "owners of property": """
        Owner First Name=given_name,Owner Last Name=surname,Owner Address=address
        Rosa,Vane,4 Oak Road
        Hugo,Pratt,9 Elm Street""",
    "employers alone": """
        employer=company
        Harrow Mills
        Kolb""",
    "people and firms": """
        NAME_FULL=name,NAME_ORG=company,EMPLOYER=employer,PASSPORT_COUNTRY=issuer,DATE=ignore
        Rosa Vane,,Kolb,US,1/8/18
        ,Harrow Mills,,,2/9/19""",
    "a CRM whose headers are not spaced": """
        contactid=ignore,fullname=name,emailaddress1=email,telephone1=phone,address1_line1=address,\
address1_stateorprovince=place,parentcustomeridname=employer,createdbyname=ignore,createdon=ignore,\
owningbusinessunit=ignore,donotemail=ignore,preferredcontactmethodcode=ignore,governmentid=official_id
        c1,Rosa Vane,rosa@a.example,503-555-0100,4 Oak Road,OR,Kolb,Pia Lund,\
3/14/2024,West,Allow,Any,5120881
        c2,Hugo Pratt,hugo@a.example,503-555-0101,9 Elm Street,WA,Kolb,Pia Lund,\
3/14/2024,West,Allow,Any,7730159""",
    "a marketing tool's own columns": """
        First Name=given_name,Last Name=surname,Email=email,Email Domain=ignore,Persona=ignore,\
Became a Lead Date=ignore,Number of Sessions=ignore,Associated Company=employer,Owner.Email=ignore,\
Entered=ignore,Date of Death=date
        Rosa,Vane,rosa@a.example,a.example,Buyer,2024-03-14,3,Kolb,pia@b.example,2024-03-14,
        Hugo,Pratt,hugo@a.example,a.example,Buyer,2024-03-14,12,Kolb,pia@b.example,2024-03-15,2025-01-02""",
    "an ERP's customer table": """
        MANDT=ignore,KUNNR=ignore,LAND1=place,NAME1=company,ORT01=place,PSTLZ=postcode,STRAS=address,\
TELF1=phone,ERDAT=ignore,ERNAM=ignore,KTOKD=ignore,SPRAS=ignore,STCEG=official_id,SMTP_ADDR=email
        100,0000010041,DE,Kolb Metallbau GmbH,Ulm,89073,Lindenweg 4,0731 555014,\
20190402,JMAIER,KUNA,D,DE811234567,info@kolb.example
        100,0000010077,DE,Maurer Brot KG,Bonn,53111,Hauptstr. 19,0228 555017,\
20190402,JMAIER,KUNA,D,DE129876543,""",
    "a whole name under the headers of its parts": """
        Nom et prénom=name,Ngày sinh=birth_date,Số điện thoại=phone
        Le Goff Maëlle,02/03/1971,0905550141
        Marchal Yann,14/08/1966,0905550177""",
    "headers in a language that is not understood": """
        a=name,b=text,c=birth_date
        Rosa Vane,Lyon,1961-04-02
        Tom Pratt,Bath,1990-11-30""",
    "a customer's number that repeats": """
        customer_id=identifier,name=name
        C10041,Rosa Vane
        C10041,R Vane
        C10077,Hugo Pratt""",
    "numbers that each source counts from one": """
        source=,customer_id=ignore,name=name
        a,1,Rosa Vane
        a,2,Hugo Pratt
        b,1,Ben Cole""",
}


@pytest.mark.parametrize("about", FILES)
def test_each_field_gets_the_type_that_it_is_for(about):
    header, _, rows = FILES[about].strip().partition("\n")
    expected = dict(column.split("=") for column in header.split(","))
    changes = changes_of(",".join(expected) + "\n" + rows)
    expected.pop("source", None)
    values = survey([Record(change.record, change.fields) for change in changes], sorted(expected))
    assert guess_types(values, Config()) == expected
