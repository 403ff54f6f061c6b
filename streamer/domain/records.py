"""Records, their identities, and changes to them."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from streamer.domain.errors import InputError

Value: TypeAlias = str | list[str]
Fields: TypeAlias = dict[str, Value]

MAX_VERSION = 2**63 - 1

_compact_json = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


class RecordId(NamedTuple):
    """A record's identity: opaque text that is unique within its source."""

    source: str
    id: str

    @property
    def key(self) -> str:
        """The Kafka key: `["crm","42"]`, or the bare id when there is no source."""
        if self.source or _as_pair(self.id):
            return f"[{_compact_json(self.source)},{_compact_json(self.id)}]"
        return self.id

    @classmethod
    def from_key(cls, key: str) -> "RecordId":
        """The inverse of `key`."""
        return cls(*(_as_pair(key) or ("", key)))

    def __str__(self) -> str:
        return f"{self.source}/{self.id}" if self.source else self.id


def _as_pair(key: str) -> tuple[str, str] | None:
    if not key.startswith("["):
        return None
    try:
        pair = json.loads(key)
    except (ValueError, RecursionError):
        return None
    if len(pair) == 2 and isinstance(pair[0], str) and type(pair[1]) in (str, int):
        return pair[0], str(pair[1])
    return None


class Record(NamedTuple):
    """A live record."""

    id: RecordId
    fields: Fields


@dataclass(frozen=True, slots=True)
class Change:
    """An upsert, which replaces a record's fields, or a delete, whose `fields` is None.

    >>> Change.upsert("42", {"name": "Mara Voss"}, source="crm").record.key
    '["crm","42"]'
    """

    record: RecordId
    fields: Fields | None
    version: int | None = None
    # Fields that the sender could not supply. They keep their stored values.
    keep: tuple[str, ...] = ()

    @classmethod
    def upsert(
        cls,
        id: str | int,
        fields: Mapping[str, object],
        *,
        source: str = "",
        version: int | None = None,
    ) -> "Change":
        """Insert or replace a record. A change older than the stored `version` is ignored."""
        return cls(_identity(source, id), text_fields(fields), _checked_version(version))

    @classmethod
    def delete(cls, id: str | int, *, source: str = "", version: int | None = None) -> "Change":
        """Remove a record. Deleting an unknown record does nothing."""
        return cls(_identity(source, id), None, _checked_version(version))


@dataclass(frozen=True, slots=True)
class Truncate:
    """Deletes every record of a source, as of `version` if it has one."""

    source: str
    version: int | None = None


def text_fields(fields: Mapping[str, object]) -> Fields:
    """Fields as text or lists of text. Nulls are dropped and nested names are joined by dots."""
    result: Fields = {}
    for name, value in fields.items():
        if type(name) is not str or not name.isascii():
            name = _text(name)
        if type(value) is str and value.isascii():
            result[name] = value
        elif isinstance(value, Mapping):
            result.update((f"{name}.{inner}", v) for inner, v in text_fields(value).items())
        elif isinstance(value, list | tuple):
            result[name] = [_text(item) for item in value if item is not None]
        elif value is not None:
            result[name] = _text(value)
    return result


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        if not math.isfinite(value):
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 2**53 else repr(value)
    if isinstance(value, Mapping):
        return " ".join(_text(item) for item in value.values() if item is not None)
    if isinstance(value, list | tuple):
        return " ".join(_text(item) for item in value if item is not None)
    try:
        text = value.decode() if isinstance(value, bytes) else str(value)
        text.encode()
    except UnicodeError:
        raise InputError("a value is not valid Unicode text; send it as UTF-8") from None
    return text


def _identity(source: object, id: object) -> RecordId:
    if isinstance(id, bool) or not isinstance(id, str | int) or not str(id).strip():
        kind = "empty" if id is None or isinstance(id, str) else f"a {type(id).__name__}"
        raise InputError(f"the record's id is {kind}; give it text or a whole number")
    if isinstance(source, bool) or not isinstance(source, str | int | None):
        raise InputError(f"the record's source is a {type(source).__name__}; give it text")
    return RecordId("" if source is None else _text(source), _text(id))


def _checked_version(version: object) -> int | None:
    if version is None or (type(version) is int and abs(version) <= MAX_VERSION):
        return version
    raise InputError("the record's version must be a whole number that fits in 64 bits")
