import json

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from streamer import Change, InputError, RecordId


def test_a_key_is_compact_json_or_the_bare_id():
    assert RecordId("crm", "42").key == '["crm","42"]'
    assert RecordId("crm", "é").key == '["crm","é"]'
    assert RecordId("", "42").key == "42"
    assert RecordId.from_key('["crm", 42]') == RecordId("crm", "42")


@given(st.text(), st.text(min_size=1))
@example("", '["crm","42"]')
@example("", "[1,2]")
@example("", "[" * 5000)
def test_every_identity_survives_its_key(source, id):
    assert RecordId.from_key(RecordId(source, id).key) == (source, id)


def test_an_id_is_opaque_text():
    assert Change.delete(7).record == Change.delete("7").record != Change.delete("007").record


@pytest.mark.parametrize("id", [None, "", "  ", True, 1.5, ["a"], {"a": 1}])
def test_an_unusable_id_is_refused(id):
    with pytest.raises(InputError, match=r"id.*; give it text or a whole number"):
        Change.upsert(id, {})


def test_an_unusable_source_is_refused():
    with pytest.raises(InputError, match="the record's source is a list"):
        Change.delete(1, source=["crm"])


@pytest.mark.parametrize("version", ["3", 1.5, True, 2**63])
def test_an_unusable_version_is_refused(version):
    with pytest.raises(InputError, match="version must be a whole number"):
        Change.delete(1, version=version)


@pytest.mark.parametrize(
    ("value", "fields"),
    [
        (None, {}),
        (97412.0, {"a": "97412"}),
        (1.5, {"a": "1.5"}),
        (float("nan"), {"a": ""}),
        (True, {"a": "true"}),
        ("Zoë".encode(), {"a": "Zoë"}),
        (["x", None, 2], {"a": ["x", "2"]}),
        ({"b": {"c": 1}, "d": None}, {"a.b.c": "1"}),
    ],
)
def test_values_become_text(value, fields):
    assert Change.upsert(1, {"a": value}).fields == fields


@pytest.mark.parametrize("fields", [{"a": "\ud800"}, {"\ud800": "a"}])
def test_text_that_could_not_be_stored_is_refused(fields):
    with pytest.raises(InputError, match="not valid Unicode"):
        Change.upsert(1, fields)


KEY_TEXT = st.text('[]",\\ a\n\x7fé', max_size=6)


@given(KEY_TEXT, KEY_TEXT)
def test_a_key_is_compact_json_whatever_it_holds(source, id):
    record = RecordId(source, id)
    assert RecordId.from_key(record.key) == record
    if source:
        assert record.key == json.dumps([source, id], separators=(",", ":"), ensure_ascii=False)


def test_subclasses_of_text_become_plain_text():
    fields = Change.upsert(1, {np.str_("name"): np.str_("Mara"), "town": "Leeds"}).fields
    assert fields == {"name": "Mara", "town": "Leeds"}
    assert {type(text) for pair in fields.items() for text in pair} == {str}
