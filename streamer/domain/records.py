"""Records, their identities, and changes to them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from json.encoder import encode_basestring
from numbers import Integral
from typing import Any, NamedTuple

from streamer.domain import limits
from streamer.domain.errors import InputError
from streamer.domain.origins import Operation, Origin
from streamer.domain.values import Fields as Fields
from streamer.domain.values import Value as Value
from streamer.domain.values import as_text, is_null, is_whole, json_size, text_fields

MAX_VERSION = 2**63 - 1


class RecordId(NamedTuple):
    """A record's identity: opaque text that is unique within its source."""

    source: str
    id: str

    @property
    def key(self) -> str:
        """The Kafka key: `["crm","42"]`, or the bare id when there is no source."""
        source, id = self
        if source or ("[" in id and _as_pair(id)):
            return f"[{encode_basestring(source)},{encode_basestring(id)}]"
        return id

    @classmethod
    def from_key(cls, key: str) -> "RecordId":
        """The inverse of `key`."""
        return tuple.__new__(cls, ("[" in key and _as_pair(key)) or ("", key))

    def __str__(self) -> str:
        return f"{self.source}/{self.id}" if self.source else self.id


def _as_pair(key: str) -> tuple[str, str] | None:
    if not key.startswith("["):
        return None
    if "\\" not in key and key.isprintable():
        # Nearly every key has nothing escaped, and splitting is several times quicker than JSON.
        parts = key.split('"')
        if parts[::2] == ["[", ",", "]"] and len(parts) == 5:
            return parts[1], parts[3]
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
    # Set by the reader of a database's change stream.
    origin: Origin | None = field(default=None, compare=False, repr=False, kw_only=True)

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
        return cls(identity(source, id), text_fields(fields), _checked_version(version))

    @classmethod
    def delete(cls, id: str | int, *, source: str = "", version: int | None = None) -> "Change":
        """Remove a record. Deleting an unknown record does nothing."""
        return cls(identity(source, id), None, _checked_version(version))


@dataclass(frozen=True, slots=True)
class PartialChange(Change):
    """An upsert whose sender could not supply the fields in `keep`. Those stay as stored."""

    keep: tuple[str, ...] = ()

    def fields_over(self, stored: Fields | None) -> Fields | None:
        """The record's fields after this change: its own, and the kept ones that still fit."""
        if self.fields is None or not stored:
            return self.fields
        fields = dict(self.fields)
        room = limits.RECORD_BYTES - json_size(fields)
        for name, value in self.kept(stored).items():
            size = json_size({name: value})
            if size <= room:
                fields[name] = value
                room -= size
        return fields

    def kept(self, stored: Fields) -> Fields:
        """The stored fields that `keep` names. A nested column was stored as one for each part."""
        parts = tuple(f"{name}." for name in self.keep)
        return {n: value for n, value in stored.items() if n in self.keep or n.startswith(parts)}


@dataclass(frozen=True, slots=True)
class SettledChange(Change):
    """A change that has been found to be the latest, with what its record then remembers."""

    trail: list[Any] | None = None
    erased: str | None = None


@dataclass(frozen=True, slots=True)
class Truncate:
    """Deletes a table's records, as of its place in the log. `source` is its input's name."""

    source: str
    version: int | None = None
    origin: Origin = field(default=Origin(Operation.TRUNCATE), compare=False, repr=False)


def identity(source: object, id: object) -> RecordId:
    """A record's name from whatever a message or a row gives, within the limits."""
    if type(id) is not str or not id.isascii():
        id = _identifier("id", id)
    if type(source) is not str or not source.isascii():
        source = _identifier("source", source)
    if not id.strip():
        raise InputError("the record's id is empty or missing; give it text or a whole number")
    if len(id) > limits.ID_LENGTH:
        raise InputError(f"the record's id is over {limits.ID_LENGTH:,} characters, the limit")
    if len(source) > limits.SOURCE_LENGTH:
        raise InputError(
            f"the record's source is over {limits.SOURCE_LENGTH:,} characters, the limit"
        )
    return RecordId(source, id)


def _identifier(role: str, value: object) -> str:
    if is_null(value):
        return ""
    # A float may have been rounded, and so stand for another record.
    inexact = isinstance(value, float) and not is_whole(value)
    if inexact or isinstance(value, bool | Mapping | list | tuple | set):
        raise InputError(
            f"the record's {role} is a {type(value).__name__}; give it text or a whole number"
        )
    return as_text(value)


def _checked_version(version: Any) -> int | None:
    if version is None or is_null(version):
        return None
    is_whole_number = isinstance(version, int | Integral) and type(version) is not bool
    if is_whole_number and abs(int(version)) <= MAX_VERSION:
        return int(version)
    raise InputError("the record's version must be a whole number that fits in 64 bits")
