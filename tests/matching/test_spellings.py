"""Names and values as the world writes them: what is one value, and what is two."""

import pytest

from tests.matching.resolving import matcher_of, record

SAME = "exact"
RESPELT = "another spelling"
ANOTHER_NAME = "another name, much alike"
ANOTHER_MAILBOX = "another initial or number"


def levels(types, a, b):
    """The level of each column that both records fill."""
    rows = matcher_of(types).explain(record(**a), record(**b))
    return {row.field: row.level for row in rows if row.field[0] == "f" and row.level != "missing"}


def parts(kind, a, b):
    found = levels({"f": kind}, {"f": a}, {"f": b})
    return {name.strip("f").strip(" ()"): level for name, level in found.items()}


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Walter Brannigan, Jr.", "BRANNIGAN JR, WALTER"),
        ("Walter Brannigan II", "Walter Brannigan Junior"),
        ("Walter Brannigan the Third", "Brannigan, Walter III"),
        ("Theodora (Teddy) Winslade", "Teddy Winslade"),
        ('Roberto "Beto" Salas - DO NOT MAIL', "Beto Salas"),
        ("Edith Marsh (1931-2019)", "Edith Marsh"),
        ("Anna Roth née Keller", "Anna Keller"),
        ("Nguyễn Văn Khôi", "Khoi Van Nguyen"),
        ("Kim Min-jun", "Minjun Kim"),
        ("Zhang Xiao Ming", "Xiaoming ZHANG"),
        ("Иванова Ольга Петровна", "Olga Petrovna Ivanova"),
        ("DUPONT Marie", "Marie Dupont"),
        ("Berg, Anna van den", "Anna van den Berg"),
        ("Dr. med. Hans Meier", "Hans Meier, CEO"),
        ("Dr Phil Stone", "Phil Stone, Managing Director"),
        ("Hans Meier jun.", "Hans Meier der Jüngere"),
        ("Abdul Rahman Khan", "Abdulrahman Khan"),
        ("García López, José", "José García López"),
        ("María de los Ángeles Ruiz", "Maria Angeles Ruiz"),
        ("Χρήστος Ευαγγέλου", "Christos Evangelou"),
        ("Sir Lees Knowles, 1st Baronet", "Lees Knowles"),
        ("Mrs Janet Boyd", "BOYD, Janet"),
        ("Xin Luna Dong", "Xin Dong"),
        ("علي كريمي", "علی کریمی"),
        ("HÃ©lÃ¨ne Fran&ccedil;ois", "Hélène François"),
    ],
)
def test_one_name_written_in_two_ways(a, b):
    found = parts("name", a, b)
    assert found["given"] == found["surname"] == SAME
    assert set(found.values()) == {SAME}


@pytest.mark.parametrize(
    ("a", "b", "part", "level"),
    [
        ("Walter Brannigan Jr.", "Walter Brannigan Sr", "suffix", "different"),
        ("Walter Brannigan III", "Walter Brannigan IV", "suffix", "different"),
        ("Baby Girl A Okafor", "Baby Girl B Okafor", "suffix", "different"),
        ("Baby Boy Okafor", "Baby Girl Okafor", "sex", "different"),
        ("Mr J Okafor", "Mrs J Okafor", "sex", "different"),
        ("Nguyen Van Khoi", "Nguyen Van Tuan", "given", "different"),
        ("John Smith I", "John Smith II", "suffix", "different"),
        ("Baby Boy De La Cruz", "Juan de la Cruz", "surname", SAME),
        ("Gong Hyo-jin", "Gong Hyo-min", "given", ANOTHER_NAME),
        ("Zhang Xiaoming", "Zhang Xiaoping", "given", ANOTHER_NAME),
        ("Jean-Pierre Martin", "Jean-Paul Martin", "given", "different"),
        ("Anne-Marie Roth", "Annemarie Roth", "given", SAME),
        ("José García López", "José García", "surname", "two typos or a part"),
        ("Mara Voss-Lind", "Mara Voss", "surname", "two typos or a part"),
        ("王秀英", "Xiu Ying Wang", "given", RESPELT),
        ("박민준", "Park Min-jun", "surname", RESPELT),
        ("محمد علي", "Mohammed Ali", "given", RESPELT),
        ("Smith J", "John Smith", "given", "initial"),
        ("Dan V.", "Dan Verhoeven", "surname", "initial"),
        ("Юрий Щербаков", "Iouri Chtcherbakov", "surname", RESPELT),
    ],
)
def test_the_part_of_a_name_that_tells(a, b, part, level):
    assert parts("name", a, b)[part] == level


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ({"first": "Walter Jr.", "family": "Roth"}, {"first": "Walter", "family": "Roth, Sr"}),
        ({"first": "Walter", "family": "Roth III"}, {"first": "Walter", "fsuffix": "Jr., MD"}),
        ({"first": "Twin 1", "family": "Roth"}, {"first": "BABYGIRL B", "family": "Roth"}),
    ],
)
def test_a_suffix_counts_in_whichever_field_it_stands(a, b):
    types = {"first": "given_name", "family": "surname", "fsuffix": "suffix"}
    assert levels(types, a, b)["fsuffix"] == "different"


@pytest.mark.parametrize(
    ("kind", "a", "b", "level"),
    [
        ("given_name", "Daniel", "Danielle", ANOTHER_NAME),
        ("given_name", "Jayden", "Kayden", ANOTHER_NAME),
        ("given_name", "Mario", "Maria", ANOTHER_NAME),
        ("given_name", "Jonathan", "Jonatahn", "one typo"),
        ("given_name", "Catherine", "Katherine", RESPELT),
        ("given_name", "Евгений", "Yevgeny", RESPELT),
        ("given_name", "Mohammed", "Muhammad", RESPELT),
        ("given_name", "Paco", "Francisco", "nickname or short form"),
        ("given_name", "Саша", "Александр", "nickname or short form"),
        ("given_name", "小明", "晓明", ANOTHER_NAME),
        ("phone", "1-800-FLOWERS", "011 1 800 356 9377", SAME),
        ("postcode", "D-10115", "10115", SAME),
        ("coordinates", "51°30'02\"N 0°07'28\"W", "POINT(-0.1244 51.5006)", SAME),
        ("surname", "Müller", "Mueller", RESPELT),
        ("email", "bmartinez17@example.org", "kmartinez17@example.org", ANOTHER_MAILBOX),
        ("email", "bmartinez@example.org", "bmartniez@example.org", "a typo"),
        ("email", "info@alder.com", "info@birch.com", "different"),
        ("phone", "212-555-0100", "312-555-0100", "different"),
        ("phone", "۰۹۱۲۳۴۵۸۷۸۹", "+98 912 345 8789", SAME),
        ("phone", "617-555-0142 ::: 202-555-0101", "(202) 555-0101", SAME),
        ("url", "bakery.waw.pl", "florist.waw.pl", "different"),
        ("url", "uk.linkedin.com/in/mvoss?trk=x", "https://www.linkedin.com/in/mvoss/", SAME),
        ("url", "linkedin.com/in/mvoss", "linkedin.com/in/kvoss", "different"),
        ("identifier", "https://doi.org/10.5555/SPL.18", "doi:10.5555/spl.18", SAME),
        ("identifier", "10.5555/spl.2018.041", "10.5555/spl.2018.042", "consecutive"),
        ("identifier", "ISBN 978-0-306-40615-7", "0306406152", SAME),
        ("official_id", "123-45-6780", "123456780", SAME),
        ("official_id", "482-19-7730", "482-19-7731", "consecutive"),
        ("official_id", "482-19-7730", "915-62-0048", "different"),
    ],
)
def test_two_values_get_their_level(kind, a, b, level):
    assert parts(kind, a, b)[""] == level


@pytest.mark.parametrize(
    ("a", "b", "part", "level"),
    [
        ("410 Juniper St Apt 2A", "410 Juniper Street #2B", "unit", "different"),
        ("410 Juniper St Apt 2A", "Unit 2-A, 410 Juniper Street", "unit", SAME),
        ("Storgatan 5 lgh 1102", "Storgatan 5 lgh 1103", "unit", "different"),
        ("ул. Ленина, д. 5, кв. 12", "улица Ленина 5-13", "unit", "different"),
        ("Kerkstraat 12-II", "Kerkstr. 12 III", "unit", "different"),
        ("1 Elm Rd Bldg A", "1 Elm Rd Building B", "unit", "different"),
        ("5 W 42nd St", "5 West Forty-Second Street", "street", SAME),
        ("12 St James St", "12 Saint James Street", "street", SAME),
        ("3212 W. 32nd St Palm Harbor, FL 60527", "3212 W 32 St, Palm Harbor", "town", SAME),
        ("410 N Juniper St", "410 South Juniper St", "number", "different"),
        ("410 Juniper St", "412 Juniper St", "number", "a few doors apart"),
        ("410 Juniper St, Norwalk CT 06851", "410 Juniper Street", "street", SAME),
    ],
)
def test_the_part_of_an_address_that_tells(a, b, part, level):
    assert parts("address", a, b)[part] == level
