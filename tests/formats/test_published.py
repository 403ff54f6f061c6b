"""Messages written piece by piece are the JSON that a library writes."""

import orjson
from hypothesis import given
from hypothesis import strategies as st

from streamer import Cause, Event, RecordId
from streamer.domain.weights import CERTAIN, EVEN
from streamer.formats import published

TEXT = st.text('a"\\\n\x00é林𠮷,', max_size=5) | st.just("x" * 3000)
RECORD = st.builds(RecordId, TEXT, TEXT)
RECORDS, TEXTS = (st.lists(each, max_size=3).map(tuple) for each in (RECORD, TEXT))
NUMBER = st.integers(0, 2**63 - 1)
CAUSE = st.builds(Cause, RECORDS, TEXTS)


@given(st.builds(Event, NUMBER, TEXT, TEXT, RECORDS, RECORDS, NUMBER, TEXTS, TEXTS, NUMBER, CAUSE))
def test_an_event(event):
    assert published.event(event) == orjson.dumps(event.to_dict())


@given(RECORD, st.none() | st.dictionaries(TEXT, TEXT | st.lists(TEXT)), st.none() | NUMBER)
def test_a_change(record, fields, version):
    op = "delete" if fields is None else "upsert"
    parts = {"v": 1, "op": op, **record._asdict(), "version": version, "fields": fields}
    expected = {name: part for name, part in parts.items() if part is not None}
    assert published.change(record, fields, version) == orjson.dumps(expected)


@given(
    st.dictionaries(st.binary(), st.integers(EVEN, CERTAIN) | st.sampled_from([600_000, CERTAIN]))
)
def test_a_node_with_its_edges(edges):
    weights = {other.hex(): weight / CERTAIN for other, weight in edges.items()}
    assert published.node(b"\xab", edges) == orjson.dumps({"v": 1, "node": "ab", "edges": weights})
