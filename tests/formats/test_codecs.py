"""Events and assignments come back as they were written, whatever the format."""

import io
import json

import fastavro
import pytest
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer

from streamer.domain.config import Config
from streamer.domain.errors import InputError, UnavailableError
from streamer.domain.events import Cause, Event
from streamer.domain.records import RecordId
from streamer.formats.assignments import AssignmentCodec
from streamer.formats.event_codec import AVRO_SCHEMA, EventCodec
from tests.support.servers import ROOT

ONE, TWO = RecordId("crm", "é%b"), RecordId("", "2")
EVENT = Event(2**40, "merged", "c1", (ONE,), (TWO,), 3, ("c2",), ("c3",), 5, Cause((ONE,), ("d",)))


def codec(format, registry=None):
    return EventCodec(Config().changed({"events.format": format, "records.registry": registry}))


@pytest.mark.parametrize("format", ["json", "msgpack", "avro"])
def test_any_codec_reads_every_format(format):
    assert codec("json").decode(codec(format).encode(EVENT)) == EVENT


def test_the_published_schema_reads_a_whole_avro_event():
    published = json.loads((ROOT / "schemas" / "avro" / "event.avsc").read_text())
    assert published == AVRO_SCHEMA
    body = io.BytesIO(codec("avro").encode(EVENT)[10:])
    assert fastavro.schemaless_reader(body, published) == EVENT.to_dict()


def test_with_a_registry_an_avro_event_is_framed_for_it(registry):
    writer = codec("avro", registry.url)
    registry.is_down = True
    with pytest.raises(UnavailableError):
        writer.encode(EVENT)
    registry.is_down = False
    value = writer.encode(EVENT)
    assert AvroDeserializer(SchemaRegistryClient({"url": registry.url}))(value) == EVENT.to_dict()
    assert codec("json", registry.url).decode(value) == EVENT


@pytest.mark.parametrize("value", [b"", b"{", b"[]", b"\x81", b"\xc3\x01x", b"\0\0\0\0\1x"])
def test_what_is_no_event_is_refused(value):
    with pytest.raises(InputError):
        codec("json").decode(value)


@pytest.mark.parametrize("wrap", [False, True])
def test_assignments_come_back(wrap):
    writer = AssignmentCodec(Config().changed({"events.connect_schema": wrap}))
    for cluster in ("c1", None):
        assert AssignmentCodec(Config()).decode(*writer.encode(ONE, cluster)) == (ONE, cluster)
    message = json.loads(writer.encode(ONE, "c1")[1])
    payload = message["payload"] if wrap else message
    assert payload == {"v": 1, "cluster": "c1", "source": "crm", "id": "é%b"}
