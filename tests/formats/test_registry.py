"""What confluent-kafka's serializers write is read back, with its logical types."""

import json
import random
from decimal import Decimal

import pytest
from confluent_kafka.schema_registry import SchemaRegistryClient, header_schema_id_serializer
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory, text_format
from google.protobuf import timestamp_pb2 as timestamp

from streamer.domain.config import Config
from streamer.domain.errors import InputError, UnavailableError
from streamer.domain.records import Change
from streamer.formats.messages import Decoder
from tests.support.mutations import mutated


def record(title, **fields):
    fields = [{"name": name, "type": kind} for name, kind in fields.items()]
    return {"type": "record", "name": title, "fields": fields}


KEY = record("Key", id="int")
ROW = record(
    "Value",
    id="int",
    name=["null", "string"],
    born=["null", {"type": "int", "connect.name": "io.debezium.time.Date"}],
    owed={"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 2},
    photo="bytes",
    tags={"type": "array", "items": "string"},
)
ENVELOPE = record(
    "Envelope",
    before=["null", ROW],
    after=["null", "Value"],
    source=record("Source", lsn="long"),
    op="string",
)
AFTER = {"id": 7, "name": "Mara", "born": 5551, "owed": Decimal("1.50"), "photo": b"\xff"}
CREATE = {"before": None, "after": AFTER | {"tags": ["a"]}, "source": {"lsn": 9}, "op": "c"}
FIELDS = {"name": "Mara", "born": "1985-03-14", "owed": "1.50", "photo": "/w==", "tags": ["a"]}
PROTO = """
name: "people.proto" package: "shop" syntax: "proto3" dependency: "google/protobuf/timestamp.proto"
message_type { name: "Other" }
message_type { name: "Outer" nested_type { name: "Person"
  field { name: "id" number: 1 type: TYPE_INT64 label: LABEL_OPTIONAL }
  field { name: "full_name" number: 2 type: TYPE_STRING label: LABEL_OPTIONAL }
  field { name: "seen" number: 3 type_name: ".google.protobuf.Timestamp" label: LABEL_OPTIONAL }
} }
"""


class Producer:
    def __init__(self, registry, in_headers=False):
        self.client = SchemaRegistryClient({"url": registry.url})
        self.decoder = Decoder(Config.parse({"records": {"registry": registry.url}}))
        self.headers = []
        self.conf = {"subject.name.strategy.type": "TOPIC"}
        if in_headers:
            self.conf["schema.id.serializer"] = header_schema_id_serializer

    def write(self, serializer, message, part=MessageField.VALUE):
        return serializer(message, SerializationContext("t", part, self.headers))

    def avro(self, schema, message, part=MessageField.VALUE):
        return self.write(
            AvroSerializer(self.client, json.dumps(schema), conf=self.conf), message, part
        )

    def protobuf(self):
        pool = descriptor_pool.DescriptorPool()
        pool.AddSerializedFile(timestamp.DESCRIPTOR.serialized_pb)
        pool.Add(text_format.Parse(PROTO, descriptor_pb2.FileDescriptorProto()))
        kind = message_factory.GetMessageClass(pool.FindMessageTypeByName("shop.Outer.Person"))
        person = kind(id=0, full_name="Mara", seen={"seconds": 60})
        return self.write(ProtobufSerializer(kind, self.client, self.conf), person)

    def decode(self, key, value):
        return self.decoder.decode("t", key, value, self.headers)


@pytest.fixture(params=["prefix", "header"])
def producer(registry, request):
    return Producer(registry, request.param == "header")


def test_debezium_in_avro(producer):
    key = producer.avro(KEY, {"id": 7}, MessageField.KEY)
    value = producer.avro(ENVELOPE, CREATE)
    assert producer.decode(key, value) == [Change.upsert(7, FIELDS, version=9)]
    assert producer.decode(key, None) == [Change.delete(7)]


def test_an_avro_schema_that_refers_to_another(registry):
    value = Producer(registry).avro(ENVELOPE, CREATE)
    outer = ENVELOPE | {"fields": [{"name": "before", "type": ["null", "Value"]}]}
    outer["fields"] += ENVELOPE["fields"][1:]
    reference = {"name": "Value", "subject": "row", "version": 2}
    registry.schemas[:] = [
        {"schema": json.dumps(outer), "references": [reference]},
        {"schema": json.dumps(ROW)},
    ]
    assert Producer(registry).decode(None, value) == [Change.upsert(7, FIELDS, version=9)]


def test_json_schema(producer):
    born = {"oneOf": [{"type": "null"}, {"type": "integer", "title": "io.debezium.time.Date"}]}
    schema = json.dumps({"title": "Row", "type": "object", "properties": {"born": born}})
    serializer = JSONSerializer(schema, producer.client, conf=producer.conf)
    value = producer.write(serializer, {"id": 7, "born": 5551})
    assert producer.decode(None, value) == [Change.upsert(7, {"born": "1985-03-14"})]
    without_registry = Decoder(Config()).decode("t", None, value, producer.headers)
    assert without_registry == [Change.upsert(7, {"born": "5551"})]


def test_protobuf_needs_no_compiled_class(producer):
    fields = {"full_name": "Mara", "seen": "1970-01-01T00:01:00Z"}
    assert producer.decode(None, producer.protobuf()) == [Change.upsert(0, fields)]


CHANGE_PROTO = """
name: "change.proto" package: "cdc" syntax: "proto3"
message_type { name: "Envelope"
  field { name: "op" number: 1 type: TYPE_STRING label: LABEL_OPTIONAL }
  field { name: "after" number: 2 type_name: ".cdc.Row" label: LABEL_OPTIONAL }
  field { name: "source" number: 3 type_name: ".cdc.Source" label: LABEL_OPTIONAL }
}
message_type { name: "Row"
  field { name: "id" number: 1 type: TYPE_INT64 label: LABEL_OPTIONAL }
  field { name: "dob" number: 2 type: TYPE_INT64 label: LABEL_OPTIONAL }
}
message_type { name: "Source"
  field { name: "lsn" number: 1 type: TYPE_INT64 label: LABEL_OPTIONAL }
}
"""


@pytest.mark.parametrize(
    ("dob", "lsn", "change"),
    [
        (479606400000, 9, Change.upsert(7, {"dob": "1985-03-14"}, version=9)),
        (5551, None, Change.upsert(7, {"dob": "1985-03-14"})),
        (None, 9, Change.upsert(7, {}, version=9)),
    ],
)
def test_debezium_in_protobuf_is_read_as_in_json(registry, dob, lsn, change):
    pool = descriptor_pool.DescriptorPool()
    pool.Add(text_format.Parse(CHANGE_PROTO, descriptor_pb2.FileDescriptorProto()))
    kind = message_factory.GetMessageClass(pool.FindMessageTypeByName("cdc.Envelope"))
    producer = Producer(registry)
    message = kind(op="r", after={"id": 7, "dob": dob}, source={"lsn": lsn})
    value = producer.write(ProtobufSerializer(kind, producer.client, producer.conf), message)
    config = {"records": {"registry": registry.url}, "fields": {"dob": {"type": "birth_date"}}}
    assert Decoder(Config.parse(config)).decode("t", None, value, None) == [change]


def test_a_registry_that_is_down_means_retry_and_only_for_new_schemas(registry):
    producer = Producer(registry)
    value = producer.avro(KEY, {"id": 7})
    registry.is_down = True
    with pytest.raises(UnavailableError, match="HTTP 503"):
        producer.decode(None, value)
    registry.is_down = False
    assert producer.decode(None, value) == [Change.upsert(7, {})]
    registry.is_down = True
    assert producer.decode(None, value) == [Change.upsert(7, {})]
    registry.shutdown()
    registry.server_close()
    with pytest.raises(UnavailableError, match="ConnectError"):
        producer.decode(None, b"\0\0\0\0\2\0")


def test_an_unknown_schema_is_the_messages_fault(registry):
    with pytest.raises(InputError, match="does not have the message's schema"):
        Producer(registry).decode(None, b"\0\0\0\0\x63\0")


@pytest.mark.parametrize("kind", [["null", "Endless"], {"type": "array", "items": "null"}])
def test_a_schema_that_allows_endless_data_is_refused(registry, kind):
    registry.schemas.append({"schema": json.dumps(record("Endless", more=kind))})
    with pytest.raises(InputError, match="the Avro schema"):
        Producer(registry).decode(None, b"\0\0\0\0\1" + b"\2" * 9)


def test_a_damaged_body_is_applied_or_refused(registry):
    producer, dice, refused = Producer(registry), random.Random(0), 0
    for value in (producer.avro(ENVELOPE, CREATE), producer.protobuf()):
        for _ in range(1000):
            try:
                producer.decode(None, value[:5] + mutated(value[5:], dice))
            except InputError:
                refused += 1
    assert 200 < refused < 2000


def test_a_password_stays_out_of_the_config():
    with pytest.raises(InputError, match="STREAMER_REGISTRY"):
        Config.parse({"records": {"registry": "https://me:secret@127.0.0.1"}})
