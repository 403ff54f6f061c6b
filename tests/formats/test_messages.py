"""Every shape of message gives the right change, or a cause with no values in it."""

import base64

import msgpack
import pytest

from streamer.domain import limits
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change, PartialChange, RecordId, Truncate
from streamer.formats.messages import Decoder, encode_change
from tests.support.debezium import encoded, envelope, struct, wrapped

UNAVAILABLE = "__debezium_unavailable_value"
FIELDS = {"name": {"type": "name"}, "dob": {"type": "birth_date"}}
DECIMAL = {"name": "org.apache.kafka.connect.data.Decimal", "parameters": {"scale": "2"}}
MARA = {"name": "Mara", "dob": "1985-03-14"}


def decode(key, value, **input):
    """On the records topic, or with settings on the topic of the input "crm"."""
    config = Config.parse({"fields": FIELDS, "inputs": {"crm": {"topic": "own", **input}}})
    return Decoder(config).decode("own" if input else "records", encoded(key), encoded(value), None)


@pytest.mark.parametrize("pack", [encoded, msgpack.packb])
@pytest.mark.parametrize(
    ("key", "value", "change"),
    [
        (None, {"op": "upsert", "id": "7", "fields": MARA}, Change.upsert(7, MARA)),
        (None, {"id": 7, "version": 3, "fields": MARA}, Change.upsert(7, MARA, version=3)),
        (None, {"op": "delete", "source": "a", "id": 7}, Change.delete(7, source="a")),
        (b'["a","7"]', {"op": "delete"}, Change.delete(7, source="a")),
        (b"ignored", {"id": 7, "source": "a", **MARA}, Change.upsert(7, MARA, source="a")),
        (b"\xff\xfe", {"id": "007", **MARA}, Change.upsert("007", MARA)),
        (b"\0\0\0\7", {"id": 7, **MARA}, Change.upsert(7, MARA)),
        (b'["a","7"]', {"id": 7, **MARA}, Change.upsert(7, MARA, source="a")),
        ({"tenant": "a"}, {"id": 7, **MARA}, Change.upsert(7, MARA)),
        (b"Smith", MARA, Change.upsert("Smith", MARA)),
        (None, {"ID": 7.0, "NAME": "Mara", "Dob": "1985-03-14"}, Change.upsert(7, MARA)),
        (None, {"id": 7, "_op": "delete"}, Change.delete(7)),
        (None, {"id": 7, "fields": "law"}, Change.upsert(7, {"fields": "law"})),
        (None, {"id": 7, "a": {"b": [1]}}, Change.upsert(7, {"a.b": ["1"]})),
    ],
)
def test_our_own_formats(pack, key, value, change):
    assert decode(key, pack(value)) == [change]


@pytest.mark.parametrize(
    "change",
    [
        Change.upsert('["a","b"]', {"id": "x", "op": "y", "tags": ["é"]}, version=-1),
        Change.upsert("7", {"note": UNAVAILABLE}, source="a"),
        Change.delete('{"id":1}', version=2),
    ],
)
def test_an_encoded_change_comes_back_the_same(change):
    assert decode(change.record.key.encode(), encode_change(change)) == [change]


@pytest.mark.parametrize(
    ("key", "record"),
    [
        (b"007", ("", "007")),
        (b'["crm","42"]', ("crm", "42")),
        ({"id": 42}, ("", "42")),
        ({"source": "crm", "id": 42}, ("crm", "42")),
        (b"Struct{region=eu,number=42}", ("", "eu|42")),
        (msgpack.packb({"id": 42}), ("", "42")),
        (wrapped(42, {"type": "int32"}), ("", "42")),
        (wrapped({"n": "MDk="}, struct(n=DECIMAL)), ("", "123.45")),
        ({"n": {"scale": 0, "value": "A+k="}}, ("", "1001")),
        (b'\0\0\0\0\1{"id":42}', ("", "42")),
        ({"id": '{"$oid": "5f"}'}, ("", "5f")),
    ],
)
def test_a_tombstone_deletes_the_record_that_its_key_made(key, record):
    assert decode(key, None) == [Change(RecordId(*record), None)]
    assert decode(key, envelope("u", MARA, before=MARA)) == [Change(RecordId(*record), MARA)]
    assert decode(key, envelope("d")) == [Change(RecordId(*record), None)]
    assert decode(key, MARA) == [Change(RecordId(*record), MARA)]


@pytest.mark.parametrize("op", "cru")
def test_debezium_is_recognised_with_no_settings(op):
    change = envelope(op, {"id": 7, "name": "Mara", "dob": 5551, "fax": None}, lsn=99)
    schema = struct(after=struct(dob="io.debezium.time.Date"))
    for key in ({"id": 7}, None):
        for value in (change, wrapped(change, schema)):
            assert decode(key, value) == [Change.upsert(7, MARA, version=99)]


@pytest.mark.parametrize(
    ("kind", "sent", "text"),
    [
        ("io.debezium.time.Date", -2741, "1962-07-01"),
        ("org.apache.kafka.connect.data.Date", 0, "1970-01-01"),
        ("io.debezium.time.IsoDate", "1985-03-14Z", "1985-03-14"),
        ("io.debezium.time.Timestamp", 1500, "1970-01-01 00:00:01.500000"),
        ("io.debezium.time.MicroTimestamp", 5551 * 86400 * 10**6, "1985-03-14"),
        ("io.debezium.time.MicroTimestamp", 9223372036825200000, None),
        ("io.debezium.time.MicroTime", 3661 * 10**6, "01:01:01"),
        (DECIMAL, "/2o=", "-1.50"),
        ("io.debezium.data.VariableScaleDecimal", {"scale": 1, "value": "A+k="}, "100.1"),
        ({"type": "array", "items": {"name": "io.debezium.time.Date"}}, [1], ["1970-01-02"]),
        (None, 5551, "5551"),
    ],
)
def test_logical_types_become_text(kind, sent, text):
    value = wrapped(envelope("c", {"x": sent}), struct(after=struct(x=kind)))
    assert decode({"id": 1}, value)[0].fields.get("x") == text


def test_without_a_schema_the_settings_name_the_types():
    value = envelope("c", {"n": "A+k=", "joined": 1, "dob": 19850314})
    assert decode({"n": "A+k="}, value, dates=["joined"], decimals={"n": 0}) == [
        Change.upsert(1001, {"joined": "1970-01-02", "dob": "19850314"}, source="crm")
    ]


@pytest.mark.parametrize(
    ("source", "version"),
    [
        ({"lsn": 50, "sequence": '["40","50"]'}, 50),
        ({"lsn": 50, "sequence": '["60","50"]'}, 60),
        ({"lsn": 50, "sequence": '[null,"50"]'}, 50),
        ({"file": "binlog.000002", "pos": 4}, 2 * 2**40 + 4),
        ({"scn": "77"}, 77),
        ({"commit_lsn": "00000027:00000758:0005"}, None),
    ],
)
def test_the_log_position_is_the_version(source, version):
    value = envelope("d") | {"source": source}
    assert decode({"id": 1}, value)[0].version == version
    assert decode({"id": 1}, value, versions=False)[0].version is None


def test_a_truncate_names_its_source_and_a_logical_message_changes_nothing():
    assert decode(None, {"op": "t", "source": {"lsn": 5}}, format="auto") == [Truncate("crm", 5)]
    assert decode({"prefix": "p"}, {"op": "m", "source": {}, "message": {}}) == []


@pytest.mark.parametrize(
    ("flag", "deleted"), [("true", True), (True, True), ("false", False), (False, False)]
)
def test_an_unwrapped_row_is_deleted_only_if_it_says_so(flag, deleted):
    row = {"id": 7, "name": "Mara", "dob": 5551, "__deleted": flag, "__lsn": 9, "__table": "t"}
    assert decode({"id": 7}, row) == [Change(RecordId("", "7"), None if deleted else MARA, 9)]


@pytest.mark.parametrize(
    "marker",
    [
        UNAVAILABLE,
        [UNAVAILABLE],
        base64.b64encode(UNAVAILABLE.encode()).decode(),
        list(UNAVAILABLE.encode()),
    ],
)
def test_an_unavailable_value_is_kept(marker):
    row = {"id": 7, "name": "Mara", "notes": marker}
    for value in (envelope("u", row), row):
        (change,) = decode({"id": 7}, value)
        assert (change.fields, change.keep) == ({"name": "Mara"}, ("notes",))
        assert change.fields_over({"name": "M", "notes": "n"}) == {"name": "Mara", "notes": "n"}


def test_a_field_made_from_an_unavailable_value_is_kept():
    fields = {"city": "address.city", "name": ["first", "last"], "dob": "born"}
    row = {"address": UNAVAILABLE, "first": "M", "last": UNAVAILABLE, "born": 5551}
    (change,) = decode({"id": 7}, envelope("u", row), fields=fields)
    assert (change.fields, change.keep) == ({"dob": "1985-03-14"}, ("city", "name"))


def test_an_input_renames_joins_and_descends():
    row = {
        "ref": {"no": 7},
        "first": "Mara",
        "middle": None,
        "last": "Voss",
        "contact": '{"phones": [{"n": 1}, {"n": 2}]}',
        "secret": "left out",
    }
    fields = {"name": ["first", "middle", "last"], "phone": "contact.phones.n", "fax": "fax"}
    assert decode(None, row, id="ref.no", fields=fields) == [
        Change.upsert(7, {"name": "Mara Voss", "phone": ["1", "2"]}, source="crm")
    ]


def test_rows_are_never_taken_for_envelopes():
    row = {"id": 7, "op": "delete"}
    assert decode(None, row, format="rows") == [Change.upsert(7, {"op": "delete"}, source="crm")]


def test_composite_ids_do_not_collide():
    keys = [{"a": "x|y", "b": "z"}, {"a": "x", "b": "y|z"}, {"a": "x\\", "b": "y|z"}]
    assert len({decode(key, None)[0].record for key in keys}) == 3


def test_an_id_that_changes_outside_the_key_deletes_the_old_record():
    value = envelope("u", {"pk": 1, "ref": "new"}, before={"pk": 1, "ref": "old"})
    assert decode({"pk": 1}, value, id="ref") == [
        Change.delete("old", source="crm"),
        Change.upsert("new", {"pk": 1}, source="crm"),
    ]
    with pytest.raises(InputError, match="make that part of the key"):
        decode({"pk": 1}, None, id="ref")


def test_a_mongodb_document_is_read():
    after = '{"_id": {"$numberLong": "7"}, "name": "Mara", "dob": {"$date": 479606400000}}'
    assert decode({"id": "7"}, envelope("c", after)) == [Change.upsert(7, MARA)]


def nested(depth):
    return {"a": nested(depth - 1)} if depth else "SECRET"


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (b"", "is empty"),
        (b"SECRET", "not valid JSON"),
        (b'{"id": 1} {"id": "SECRET"}', "more than one JSON value"),
        (b"\x81\xa1", "not valid msgpack"),
        (b"\0\0\0\0\1SECRET", "name the Schema Registry"),
        (["SECRET"], "not an object"),
        (None, "id is empty"),
        ({"name": "SECRET"}, "id is empty"),
        ({"id": ["SECRET"]}, "id is a list"),
        ({"id": 1, "op": "SECRET"}, "op must be"),
        ({"id": 1, "op": "upsert", "name": "SECRET"}, 'needs "fields"'),
        ({"id": 1, "v": 2, "fields": {}}, "upgrade"),
        ({"id": 1, "version": "SECRET", "fields": {}}, "version must be"),
        (envelope("u"), "no row"),
        (envelope("SECRET", {}), "op is none of"),
        (b'{"id": 1, "a": "SECRET\\ud800"}', "not valid Unicode"),
        (b'{"id": 1, "a": ' + b"9" * 5000 + b"}", "thousands of digits"),
        (b'{"a":' * 100_000, "nested over 32"),
        ({"id": 1, **nested(33)}, "nested over 32"),
        ({"id": "SECRET" * 200}, "id is over 1,000"),
        ({"id": 1, "source": "SECRET" * 200}, "source is over 500"),
        ({"id": 1, "n" * 1001: "SECRET"}, "name is over 1,000"),
        ({"id": 1, "a": "SECRET" * 50_000}, "over 250,000 characters"),
        ({"id": 1, "a": ["x"] * 10_001}, "over 10,000 values"),
        ({"id": 1, **{f"f{n}": "" for n in range(2001)}}, "over 2,000 fields"),
        ({"id": 1, "a": "\1" * 200_000}, "over 950,000 bytes"),
        (b" " * 4_000_001, "over 4,000,000 bytes"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_message_is_refused_with_a_cause_and_no_values(value, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        decode(None, value)
    assert "SECRET" not in str(refusal.value)


def test_the_largest_record_fits_in_one_message_even_with_kept_values():
    fields = dict.fromkeys("abcd", "x" * (limits.RECORD_BYTES // 4 - 20))
    id, source = "\1" * limits.ID_LENGTH, "\1" * limits.SOURCE_LENGTH
    change = Change.upsert(id, fields, source=source, version=-(2**63) + 1)
    assert len(encode_change(change) + change.record.key.encode()) < 999_000
    keeping = PartialChange(change.record, fields, keep=("e", "f"))
    assert keeping.fields_over({"e": "x" * 100, "f": "x"}) == fields | {"f": "x"}


def test_two_inputs_cannot_share_a_topic():
    assert Decoder(Config.parse({"inputs": {"a": {"topic": "t"}}})).topics == ["t"]
    with pytest.raises(InputError, match="two inputs read the topic t"):
        Config.parse({"inputs": {"a": {"topic": "t"}, "b": {"topic": "t"}}})
