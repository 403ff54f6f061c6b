"""Bytes to plain data, whichever way they were serialized."""

import json
import re
from typing import Any

import msgpack

from streamer.domain import limits
from streamer.domain.errors import InputError
from streamer.formats.wire.logical import connect_types, restore
from streamer.formats.wire.registry import FRAME_BYTES, Registry

# The first byte of a msgpack map.
MSGPACK_MAPS = frozenset([*range(0x80, 0x90), 0xDE, 0xDF])

# How Connect's StringConverter writes a key.
_STRUCT = re.compile(r"Struct\{(\w+=.*)\}", re.DOTALL)
_STRUCT_FIELD = re.compile(r",(?=\w+=)")

_parse_json = json.JSONDecoder(strict=False).raw_decode


def unpack_value(data: bytes, frame: bytes | None, registry: Registry | None) -> Any:
    """`frame` is the schema id, if it came in a header."""
    if len(data) > limits.MESSAGE_BYTES:
        raise InputError(f"the message is over {limits.MESSAGE_BYTES:,} bytes, the limit")
    if frame:
        data = frame + data
    if not data:
        raise InputError("the message is empty; to delete, send a null value (kcat: -Z)")
    if data[0] in FRAME_BYTES:
        return _framed(data, registry)
    return unwrapped(_msgpack(data) if data[0] in MSGPACK_MAPS else _json(data))


def unpack_key(data: bytes, frame: bytes | None, registry: Registry | None) -> Any:
    """A struct's columns, or else the one value or the plain text that the key is."""
    if frame or data[0] in FRAME_BYTES or data[0] in MSGPACK_MAPS:
        return unpack_value(data, frame, registry)
    try:
        text = data.decode()
    except UnicodeError:
        raise InputError("the message's key is not UTF-8 text, JSON or msgpack") from None
    if text[0] == "{":
        try:
            return unpack_value(data, None, None)
        except InputError:
            return text
    if struct := _STRUCT.fullmatch(text):
        return dict(field.split("=", 1) for field in _STRUCT_FIELD.split(struct[1]))
    return text


def unwrapped(message: Any) -> Any:
    """The payload of JsonConverter's wrapper, with its logical types restored."""
    if type(message) is dict and len(message) == 2 and "payload" in message and "schema" in message:
        return restore(message["payload"], connect_types(message["schema"] or {}))
    return message


def _json(data: bytes) -> Any:
    try:
        text = data.decode().strip("\ufeff \t\r\n")
        message, end = _parse_json(text)
        if end == len(text):
            return message
        cause = "holds more than one JSON value; send each record as a message of its own"
    except UnicodeError:
        cause = "is neither UTF-8 JSON nor a msgpack map"
    except json.JSONDecodeError as error:
        cause = f"is not valid JSON ({error.msg.lower()}, character {error.pos + 1})"
    except RecursionError:
        cause = f"is nested over {limits.NESTING} deep, the limit"
    except ValueError:
        cause = "holds a number of thousands of digits; send it as text"
    raise InputError(f"the message {cause}")


def _msgpack(data: bytes) -> Any:
    try:
        # Room for an array is taken as soon as its length is read, so that is bounded first.
        return msgpack.unpackb(
            data, timestamp=3, max_array_len=limits.VALUES_IN_A_FIELD, max_map_len=limits.FIELDS
        )
    except (ValueError, TypeError, OverflowError):
        raise InputError(
            "the message is not valid msgpack, or is past a limit on nesting, fields or values"
        ) from None


def _framed(data: bytes, registry: Registry | None) -> Any:
    body = data[FRAME_BYTES[data[0]] :]
    if registry and body:
        return registry.read(data)
    try:
        # JSON Schema's bodies are plain JSON.
        if isinstance(message := _json(body), dict):
            return message
    except InputError:
        pass
    raise InputError(
        "the message is not JSON or msgpack; if it is Avro or Protobuf, name the Schema Registry "
        "in records.registry"
    )
