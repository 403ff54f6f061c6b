"""The bytes of the messages that every change sends, which subscribers may depend on."""

from streamer import Cause, Event, RecordId
from streamer.domain.config import Config
from streamer.domain.threshold import Threshold
from streamer.formats.assignments import AssignmentCodec
from streamer.formats.event_codec import EventCodec
from streamer.formats.messages import envelope
from streamer.kafka.outbox import member_message, node_messages

RECORD = RecordId("é林", 'a"\n')
NAMED = r'"source":"é林","id":"a\"\n"'


def test_an_event():
    event = Event(7, "merged", "c1", (RECORD,), (), 2, ("c2",), (), 3, Cause((RECORD,), ("d",)))
    assert EventCodec(Config()).encode(event).decode() == (
        f'{{"v":1,"seq":7,"type":"merged","cluster":"c1","added":[{{{NAMED}}}],"removed":[],'
        f'"size":2,"from":["c2"],"into":[],"batch":3,'
        f'"cause":{{"records":[{{{NAMED}}}],"decisions":["d"]}}}}'
    )


def test_a_change():
    assert envelope(RECORD, None, None).decode() == f'{{"v":1,"op":"delete",{NAMED}}}'
    assert envelope(RECORD, {"a": "\0", "b": ["x"]}, 2**63 - 1).decode() == (
        f'{{"v":1,"op":"upsert",{NAMED},"version":9223372036854775807,'
        r'"fields":{"a":"\u0000","b":["x"]}}'
    )


def test_an_assignment():
    _, value = AssignmentCodec(Config()).encode(RECORD, "c1")
    assert value.decode() == f'{{"v":1,"cluster":"c1",{NAMED}}}'


def test_a_member_and_its_node():
    assert member_message(RECORD, b"\xab")[2].decode() == f'{{"v":1,{NAMED},"node":"ab"}}'
    edges = {b"\1": 500_001, b"\2": 600_000, b"\3": 1_000_000}
    [(_, _, value)] = node_messages({b"\xab": edges}, Threshold())
    assert value == b'{"v":1,"node":"ab","edges":{"01":0.500001,"02":0.6,"03":1.0}}'
