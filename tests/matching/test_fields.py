"""Each type knows which spellings are one value, and how near two values are."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamer import FieldType, Level
from streamer.domain.errors import InputError
from streamer.matching import fields
from streamer.matching.fields import BUILT_IN
from tests.matching.resolving import matcher_of, record, weight


def levels(kind, a, b):
    rows = matcher_of({"f": kind}).explain(record(f=a), record(f=b))
    return [row.level for row in rows if row.field.startswith("f") and row.level != "missing"]


@pytest.mark.parametrize(
    ("kind", "a", "b"),
    [
        ("name", "Dr. Mara Voss", "VOSS, Mara"),
        ("name", "Ren\u00e9e Aubert", "Rene\u0301e Aubert"),
        ("name", "林小雨", "林 小雨"),
        ("name", "Олег Зимин", "Oleg Zimin"),
        ("company", "The Alder Kites Co., Ltd.", "Alder Kites Limited"),
        ("company", "A.B.C. Intl GmbH", "ABC International"),
        ("address", "12 N. Main St, Apt 4", "12 North Main Street #4"),
        ("address", "Hauptstr. 5", "Hauptstraße 5"),
        ("phone", "+1 (617) 555-0142 x12", "6175550142"),
        ("phone", "+44 20 7946 0958", "020 7946 0958"),
        ("email", "Mara.Voss+shop@Gmail.com", "maravoss@googlemail.com"),
        ("url", "https://www.Example.org/", "example.org"),
        ("postcode", "02134-1234", "2134"),
        ("postcode", "sw1a 2aa", "SW1A2AA"),
        ("identifier", "0441-8821", "4418821"),
        ("birth_date", "14 März 1985", "19850314"),
        ("birth_date", "03/14/1985", "1985-03-14T00:00:00"),
        ("birth_date", "14.3.85", "March 14, 1985"),
        ("quantity", "1.5 kg", "1,500 g"),
        ("quantity", "1.299,50 €", "$1,299.50"),
        ("quantity", "1.2345E+03", "1\u00a0234,5"),
        ("quantity", "１２３４", "1'234"),
        ("phone", "2.025550142E9", "202-555-0142"),
        ("identifier", "4.418821E+06", "4418821.0"),
        ("birth_date", "１９８５-０３-１４", "1985-03-14"),
        ("year", "２００６", "2006"),
        ("duration", "3:59", "3m 59sec"),
        ("year", "(2006).", "'06"),
        ("gender", "Female", "F"),
    ],
)
def test_spellings_of_one_value_are_equal(kind, a, b):
    canonical = matcher_of({"f": kind}).canonical
    assert canonical("f", a) == canonical("f", b) != ""


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        *[(kind, value) for kind in BUILT_IN for value in (" -- ", "N/A", "unknown")],
        ("name", "No Name"),
        ("surname", "NULL"),
        ("phone", "000-000-0000"),
        ("phone", "+1"),
        ("phone", "4.47946E+11"),
        ("identifier", "1.23457E+15"),
        ("email", "none@example.com"),
        ("birth_date", "01/01/1900"),
        ("birth_date", "9999-12-31"),
        ("identifier", "999-99-9999"),
        ("coordinates", "0, 0"),
    ],
)
def test_placeholders_are_blank(kind, value):
    assert matcher_of({"f": kind}).canonical("f", value) == ""


@pytest.mark.parametrize(("a", "b"), [("林小雨", "林晓宇"), ("कमल", "कमला"), ("Tess Null", "Tess")])
def test_different_names_stay_different(a, b):
    canonical = matcher_of({"f": "name"}).canonical
    assert "" != canonical("f", a) != canonical("f", b)


@pytest.mark.parametrize(
    ("kind", "a", "b", "level"),
    [
        ("given_name", "Bill", "William", "nickname or short form"),
        ("given_name", "W.", "William", "initial"),
        ("name", "Voss Mara", "Mara Voss", "swapped with another field"),
        ("birth_date", "1985-03-04", "1985-04-03", "day and month swapped"),
        ("birth_date", "1604-03-04", "1985-03-04", "same as far as known"),
        ("birth_date", "1836-02", "1836", "same as far as known"),
        ("birth_date", "1843", "1844-03", "within a year"),
        ("birth_date", "1844-05", "1841-05-13", "within three years"),
        ("phone", "555-0142", "617-555-0142", "same but for a prefix"),
        ("phone", "617-555-0142; 202-555-0101", ["2025550101"], "exact"),
        ("email", "annie1@example.org", "annie2@example.org", "another initial or number"),
        ("coordinates", "51.5007, -0.1246", "51.5033 N, 0.1196 W", "within 1 km"),
        ("coordinates", "0.5, 179.99", "0.5, -179.99", "within 10 km"),
        ("title", "Linkage of records", "Records of linkage", "nearly the same words"),
        ("category", "Eng.", "English", "abbreviated"),
    ],
)
def test_near_values_get_their_level(kind, a, b, level):
    assert levels(kind, a, b) == [level]


VALUES = st.text("019-/.,;:@ amé²٣林\0", max_size=14) | st.text(max_size=8)


@pytest.mark.parametrize("kind", BUILT_IN)
@settings(max_examples=25, derandomize=True, deadline=None)
@given(a=VALUES | st.lists(VALUES, max_size=3), b=VALUES)
def test_any_value_scores_and_scores_alike_both_ways(kind, a, b):
    matcher = matcher_of({"f": kind})
    one, other = record(f=a), record(f=b)
    assert weight(matcher, one, other) == weight(matcher, other, one)
    assert len(set(map(matcher.keys, matcher.prepare(matcher.clean([one, one]))))) == 1


def test_an_unknown_type_names_the_key_and_the_fix():
    with pytest.raises(InputError, match=r"fields\.tel\.type.*did you mean phone"):
        matcher_of({"tel": "phones"})


PLATE = FieldType(
    "plate",
    lambda value: "".join(filter(str.isalnum, value.upper())).replace("O", "0"),
    (Level("exact", 0.9, 1e-6, 1), Level("same start", 0.05, 0.01), Level("different", 0.05, 1)),
    lambda a, b: 1 if a[0] == b[0] else 2,
)


def test_a_package_adds_a_type_through_an_entry_point(tmp_path, monkeypatch):
    info = tmp_path / "plates-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: plates\nVersion: 1\n")
    point = f"[{fields.ENTRY_POINT}]\nplate = tests.matching.test_fields:PLATE\n"
    (info / "entry_points.txt").write_text(point)
    monkeypatch.syspath_prepend(tmp_path)
    assert levels("plate", "b-o12", "B 012") == ["exact"]
    assert levels("plate", "B 12", "B 77") == ["same start"]
