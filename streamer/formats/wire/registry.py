"""Messages framed for a Schema Registry: a magic byte, the schema's id or GUID, and the body."""

import base64
import io
import json
import os
import uuid
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

from streamer.domain.config import Config
from streamer.domain.errors import InputError, StreamerError, UnavailableError
from streamer.formats.extras import require
from streamer.formats.wire.logical import Types, avro_types, json_schema_types, restore
from streamer.formats.wire.protobuf import plain

_Read: TypeAlias = Callable[[bytes], Any]

# By magic byte: the length of the frame.
FRAME_BYTES = {0: 5, 1: 17}

_PACKAGE = "confluent_kafka.schema_registry"
_TIMEOUT_SECONDS = 10
_SCHEMAS_KEPT = 1000
_MOST_INDEX_BYTES = 200
_NO_SUCH_SCHEMA = {40401, 40402, 40403}


def registry_of(config: Config) -> "Registry | None":
    url = os.environ.get("STREAMER_REGISTRY") or config.records.registry
    return Registry(url) if url else None


class _Client:
    """confluent-kafka's client, with each failure put down to the message or to the registry."""

    def __init__(self, url: str) -> None:
        settings = {"url": url, "timeout": _TIMEOUT_SECONDS, "max.retries": 0}
        try:
            self._client = require(_PACKAGE, "registry").SchemaRegistryClient(settings)
        except ValueError:
            raise InputError("the Schema Registry's URL must start http:// or https://") from None

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            try:
                return getattr(self._client, name)(*arguments, **options)
            except Exception as error:
                if getattr(error, "error_code", None) in _NO_SUCH_SCHEMA:
                    raise InputError(
                        "the Schema Registry does not have the message's schema; check that the "
                        "producer uses the same registry"
                    ) from None
                status = getattr(error, "http_status_code", None)
                cause = f"it answered HTTP {status}" if status else type(error).__name__
                raise UnavailableError(
                    f"cannot use the Schema Registry ({cause}); check its URL and password"
                ) from None

        return call


class Registry:
    """Each schema is fetched once, so known messages still flow while the registry is down."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._client = _Client(url)
        self._reader = lru_cache(_SCHEMAS_KEPT)(self._new_reader)

    def read(self, data: bytes) -> Any:
        frame = data[: FRAME_BYTES[data[0]]]
        try:
            return self._reader(frame)(data)
        except StreamerError:
            raise
        except Exception as error:
            # The libraries' own messages may quote the data.
            raise InputError(
                f"the message does not fit its schema ({type(error).__name__}); check its producer"
            ) from None

    def register(self, subject: str, avro_schema: object) -> bytes:
        """The frame for messages written with this schema."""
        schema = require(_PACKAGE, "registry").Schema(json.dumps(avro_schema), "AVRO")
        return b"\0" + int(self._client.register_schema(subject, schema)).to_bytes(4)

    @cached_property
    def _descriptors(self) -> _Client:
        # A client caches a schema in the first form it was asked for, and Protobuf needs another.
        return _Client(self._url)

    def _new_reader(self, frame: bytes) -> _Read:
        schema = _fetch(self._client, frame, None)
        if schema.schema_type == "PROTOBUF":
            return self._protobuf_reader(frame)
        if schema.schema_type == "JSON":
            types = json_schema_types(json.loads(schema.schema_str))
            return lambda data: restore(json.loads(data[len(frame) :]), types)
        types = self._avro_types(schema, {})
        deserialize = require(f"{_PACKAGE}.avro", "registry").AvroDeserializer(self._client)
        return lambda data: restore(deserialize(data), types)

    def _avro_types(self, schema: Any, named: dict[str, Types]) -> Types:
        for reference in schema.references or ():
            found = self._client.get_version(reference.subject, reference.version, True)
            self._avro_types(found.schema, named)
        return avro_types(json.loads(schema.schema_str), named)

    def _protobuf_reader(self, frame: bytes) -> _Read:
        """The message classes are built from the registry's descriptors, so users compile none."""
        protobuf = require(f"{_PACKAGE}.protobuf", "registry")
        from confluent_kafka.schema_registry.common.serde import SchemaId
        from google.protobuf import descriptor_pool, message_factory

        schema = _fetch(self._descriptors, frame, "serialized")
        pool = descriptor_pool.DescriptorPool()
        file = self._add_file(pool, "message.proto", schema)

        @lru_cache(_SCHEMAS_KEPT)
        def deserializer(indexes: tuple[int, ...]) -> Any:
            proto, name = file.message_type[indexes[0]], [file.package]
            for index in indexes[1:]:
                name.append(proto.name)
                proto = proto.nested_type[index]
            found = pool.FindMessageTypeByName(".".join([*name, proto.name]).lstrip("."))
            return protobuf.ProtobufDeserializer(message_factory.GetMessageClass(found))

        def read(data: bytes) -> Any:
            framing = SchemaId("PROTOBUF")
            framing.from_bytes(io.BytesIO(data[:_MOST_INDEX_BYTES]))
            return plain(deserializer(tuple(framing.message_indexes or ()))(data))

        return read

    def _add_file(self, pool: Any, name: str, schema: Any) -> Any:
        """Add a file after those that it imports. With no `schema`, it is a well-known one."""
        from google.protobuf import descriptor_pb2, descriptor_pool

        if schema is None:
            data = descriptor_pool.Default().FindFileByName(name).serialized_pb
        else:
            data = base64.b64decode(schema.schema_str)
        file = descriptor_pb2.FileDescriptorProto.FromString(data)
        file.name = name
        references = {one.name: one for one in (schema and schema.references) or ()}
        for dependency in file.dependency:
            imported = None
            if one := references.get(dependency):
                found = self._descriptors.get_version(one.subject, one.version, True, "serialized")
                imported = found.schema
            self._add_file(pool, dependency, imported)
        pool.Add(file)
        return file


def _fetch(client: _Client, frame: bytes, form: str | None) -> Any:
    if frame[0]:
        return client.get_schema_by_guid(str(uuid.UUID(bytes=frame[1:])), form)
    if (id := int.from_bytes(frame[1:], signed=True)) <= 0:
        raise InputError("the message starts with a zero byte, but no schema id follows")
    return client.get_schema(id, None, form)
