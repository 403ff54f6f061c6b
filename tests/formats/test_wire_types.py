"""A value means the same however a connector spells it, and when it is read again."""

from datetime import date, timedelta

import pytest

from streamer.domain.config import Config
from streamer.formats.messages import Decoder, encode_change
from tests.support.debezium import encoded, envelope, saved, struct, wrapped

FIELDS = {
    "name": {"type": "name"},
    "dob": {"type": "birth_date"},
    "year": {"type": "date"},
    "founded": {"type": "date"},
    "joined_on": {"type": "date"},
    "contact.email": {"type": "email"},
    "person.born": {"type": "birth_date"},
}
DECODER = Decoder(Config.parse({"fields": FIELDS}))
CASES = {line["case"]: line for line in saved("ids-and-types")}


def decoded(value, key=b'{"id": 1}'):
    (change,) = DECODER.decode("records", encoded(key), encoded(value), None)
    return change


def stored(**row):
    return decoded(envelope("c", row)).fields


@pytest.mark.parametrize("line", saved("schemaless-dates"), ids=lambda line: line["case"])
def test_a_date_with_no_schema_is_the_one_meant(line):
    assert decoded(line["value"]).fields["dob"] == line["case"].split()[-1]


@pytest.mark.parametrize("per_day", [1, 86_400 * 10**3, 86_400 * 10**6, 86_400 * 10**9])
def test_every_day_is_read_in_every_unit(per_day):
    # Within nine weeks of 1970, a midnight is also a likely one in the next coarser unit.
    for count in [*range(-40_000, -63, 125), *range(48, 30_000, 7), *range(1000, 30_000, 1000)]:
        day = date(1970, 1, 1) + timedelta(count)
        assert stored(dob=count * per_day) == {"dob": day.isoformat()}


@pytest.mark.parametrize(
    ("sent", "text"),
    [
        (479_649_600_000, "1985-03-14 12:00:00"),
        (479_649_600 * 10**9, "1985-03-14 12:00:00"),
        (253_402_214_400_000, "9999-12-31"),
        (19850314, "19850314"),
        (19850314120000, "19850314120000"),
        ({"year": 1985, "month": 3, "day": 14}, "1985-03-14"),
        ({"year": 1985, "month": 0, "day": 0, "special_value": None}, "1985"),
        ({"year": None, "month": None, "day": None, "specialValue": "POSITIVE_INFINITY"}, None),
    ],
)
def test_other_spellings_of_a_date(sent, text):
    assert stored(dob=sent).get("dob") == text
    assert stored(Person={"BORN": sent}).get("person.born") == text


@pytest.mark.parametrize(
    ("case", "fields"),
    [
        ("year with schema", {"year": "2015", "dob": "1985"}),
        ("plain row struct key", {"year": "2015"}),
        ("structured", {"dob": "1985-03-14"}),
    ],
)
def test_a_year_stays_a_year_and_a_structured_date_is_one_date(case, fields):
    assert decoded(CASES[case]["value"]).fields == fields


def test_with_no_schema_a_fields_name_tells_a_year_from_a_day():
    assert stored(year=2015, founded=2015, dob=2015, joined_on=2015) == {
        "year": "2015",
        "founded": "2015",
        "dob": "1975-07-09",
        "joined_on": "1975-07-09",
    }


def test_a_structured_timestamp_keeps_its_time_and_offset():
    parts = {"year": 1985, "month": 3, "day": 14, "hour": 9, "minute": 30, "second": 0}
    row = {"seen": parts | {"picoseconds": 5 * 10**11, "offsetSeconds": 3600}}
    schema = struct(after=struct(seen="io.debezium.time.StructuredZonedTimestamp"))
    change = decoded(wrapped(envelope("c", row), schema))
    assert change.fields == {"seen": "1985-03-14 09:30:00.500000+01:00"}


@pytest.mark.parametrize(
    "row",
    [
        {"contact": {"EMAIL": "m@x.org"}},
        {"Contact": {"Email": "m@x.org"}},
        {"contact.email": None, "CONTACT.EMAIL": "m@x.org"},
    ],
)
def test_a_record_is_spelled_live_as_it_is_after_a_rebuild(row):
    for value in (row, {"op": "upsert", "fields": row}, envelope("c", row)):
        for _ in range(2):
            live = decoded(value)
            assert live.fields == {"contact.email": "m@x.org"}
            assert decoded(encode_change(live)) == live


def test_an_unavailable_nested_column_keeps_all_its_parts():
    change = decoded(envelope("u", {"name": "Mara", "contact": "__debezium_unavailable_value"}))
    before = {"name": "M", "contact.email": "m@x.org", "contacted": "yes"}
    assert change.fields_over(before) == {"name": "Mara", "contact.email": "m@x.org"}
