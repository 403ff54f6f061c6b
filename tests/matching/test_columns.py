"""Fields of one meaning are compared as one column, whatever each source calls them."""

import pytest

from streamer.domain.config import Config
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model
from streamer.matching.training.learn import learn
from tests.matching.resolving import changes_of, config_of, matcher_of, record


def levels(types, one, other):
    rows = matcher_of(types).explain(record(**one), record(**other))
    return {row.field: row.level for row in rows if row.field not in ("prior", "correction")}


def cleaned(matcher, **fields):
    return {c.name: c.read(fields) for c in matcher.columns if c.read(fields)}


@pytest.mark.parametrize(
    ("kind", "first", "second", "values"),
    [
        ("phone", "mobile", "phone2", ("202-555-0101", "410-555-0177")),
        ("email", "email", "user.email", ("mara@voss.org", "mv85@post.net")),
        ("url", "homepage", "website", ("voss.org", "kolb.net")),
        ("identifier", "Passport No", "reisepass", ("R60129040", "T09447692")),
        ("postcode", "billing_zip", "postcode", ("97301", "41102")),
        ("place", "Shipping City", "town", ("Salem", "Bend")),
    ],
)
def test_any_of_an_entitys_values_may_agree(kind, first, second, values):
    both = {first: values[0], second: values[1]}
    found = levels({first: kind, second: kind}, both, {first: values[1]})
    assert found == {f"{first} + {second}": "exact"}


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [("identifier", "passport", "tax_id"), ("place", "birth_city", "city")],
)
def test_values_of_two_kinds_are_never_compared(kind, first, second):
    found = levels({first: kind, second: kind}, {first: "R60129040"}, {second: "R60129040"})
    assert set(found.values()) == {"missing"}


def test_another_name_agrees_as_the_name_does():
    types = {"name": "name", "aka": "other_name", "maiden": "other_surname"}
    one = {"name": "Tasha Wilson", "aka": "Pamela Grigsby; Ann Roe", "maiden": "Klein"}
    for name in ("Pamela Grigsby", "Ann Roe", "Tasha Klein", "Tasha Wilson"):
        found = levels(types, one, {"name": name})
        assert (found["name (given)"], found["name (surname)"]) == ("exact", "exact")


def test_a_companys_other_name_is_in_the_column_of_its_name():
    types = {"firm": "company", "dba": "other_name"}
    one = {"firm": "Kolb Holdings Ltd", "dba": "Quillfeather Bakery"}
    assert cleaned(matcher_of(types), **one) == {"firm": "kolb holdings;quillfeather bakery"}


def test_a_second_line_and_a_house_number_join_the_address():
    types = {"address": "address", "street": "address", "no": "house_number"}
    types["apt"] = "address_line_2"
    parts = {"street": "Oak Road", "no": "14", "apt": "2A"}
    found = levels(types, {"address": "14 Oak Rd Apt 2A"}, parts)
    assert list(found.values()) == ["exact"] * 3 + ["missing"] * (len(found) - 3)


@pytest.mark.parametrize(("date", "born"), [("1861-09-05", "1837"), ("1862-02-01", "1837")])
def test_an_age_on_a_date_is_a_birth_year(date, born):
    types = {"yob": "birth_year", "enlist_age": "age", "enlist_date": "date", "paid": "date"}
    found = levels(types, {"enlist_age": "24", "enlist_date": date}, {"yob": born})
    assert found["yob + enlist_age"] == "exact"


def test_a_record_fills_the_columns_of_a_person_or_of_a_company():
    config = config_of({"first": "given_name", "last": "surname", "org": "company"})
    matcher = Matcher(config, Model(mixed=["last"]))
    assert cleaned(matcher, last="Kolb Logistics Ltd") == {"org": "kolb logistics"}
    assert cleaned(matcher, org="Kolb") == {"org": "kolb"}
    assert cleaned(matcher, first="Charlotte", last="Church", org="Kolb") == {
        "first": "charlotte",
        "last": "church",
        "org (employer)": "kolb",
    }


def test_organisations_among_people_are_noticed():
    rows = "name,dob\nRosa Vane,1961-04-02\nHugo Pratt,1990-11-30\n"
    assert not learn(changes_of(rows), Config()).model.mixed
    assert learn(changes_of(rows + "Kolb & Sons Ltd,"), Config()).model.mixed == ["name"]


@pytest.mark.parametrize(
    ("number", "country", "level"),
    [
        ("48329017", "US", "exact"),
        ("48329017", "USA", "same but for a prefix"),
        ("48329017", "", "same but for a prefix"),
        ("48329017", "CA", "same number, another issuer"),
        ("77120456", "CA", "another issuer"),
        ("77120456", "US", "different"),
        (["77120456", "48329017"], ["CA", "US"], "exact"),
    ],
)
def test_numbers_of_two_issuers_neither_match_nor_conflict(number, country, level):
    types = {"tax_id": "official_id", "tax_id_country": "issuer"}
    one = {"tax_id": "48329017", "tax_id_country": "US"}
    assert levels(types, one, {"tax_id": number, "tax_id_country": country}) == {"tax_id": level}


def test_a_record_that_says_what_kind_it_is_is_believed():
    changes = changes_of("""
        name,customer_type,id_type,id_number
        Morgan Stanley,Company,Tax,48329017
        Morgan Stanley,Individual,Passport,48329017
        Kolb Ltd,Company,Tax,48329017""")
    learned = learn(changes, Config())
    matcher = Matcher(learned.config, learned.model)
    firm, person = (cleaned(matcher, **change.fields) for change in changes[:2])
    assert firm == {"name (company)": "morgan stanley", "id_number": "48329017@/tax"}
    assert person["name (surname)"] == "stanley"
    assert "name (company)" not in person
