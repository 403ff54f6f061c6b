"""Records, their identities, and changes to them."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from json.encoder import encode_basestring
from typing import Any, NamedTuple, TypeAlias

from streamer.domain import limits
from streamer.domain.errors import InputError

Value: TypeAlias = str | list[str]
Fields: TypeAlias = dict[str, Value]

MAX_VERSION = 2**63 - 1
# Floats hold every whole number below this.
_EXACT_FLOATS = 2**53
# JSON spells a character in at most six bytes, so this much text is within every limit on size.
_SURELY_FITS = 100_000
_NOT_UNICODE = "a value is not valid Unicode text; send it as UTF-8"

_compact_json = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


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

    def fields_over(self, stored: Fields | None) -> Fields | None:
        """The record's fields after this change: its own, and the kept ones that still fit."""
        if self.fields is None or not self.keep or not stored:
            return self.fields
        fields, room = dict(self.fields), limits.RECORD_BYTES - _size(self.fields)
        for name in self.keep:
            if name in stored and (size := _size({name: stored[name]})) <= room:
                fields[name] = stored[name]
                room -= size
        return fields


@dataclass(frozen=True, slots=True)
class Truncate:
    """Deletes every record of a source, as of `version` if it has one."""

    source: str
    version: int | None = None


def text_fields(fields: Mapping[str, Any]) -> Fields:
    """Fields as text or lists of text, within the limits.

    Nulls are dropped and nested names are joined by dots.
    """
    try:
        # Most records are a little flat text, which two joins prove with no loop in Python.
        names, values = "".join(fields), "".join(fields.values())
        if (
            len(names) <= limits.NAME_LENGTH
            and len(values) <= _SURELY_FITS
            and (names + values).encode()
        ):
            return dict(fields)
    except (TypeError, UnicodeError):
        pass
    except AttributeError:
        raise InputError("the record's fields must be a mapping of names to values") from None
    result: Fields = {}
    if _flatten(fields, "", 1, result) > _SURELY_FITS and _size(result) > limits.RECORD_BYTES:
        raise InputError(
            f"the record takes over {limits.RECORD_BYTES:,} bytes, the limit; "
            "leave out its longest fields"
        )
    return result


def as_text(value: object, depth: int = 1) -> str:
    """One value as text. The parts of a nested value are joined by spaces."""
    if isinstance(value, str):
        try:
            return value if type(value) is str and value.isascii() else value.encode().decode()
        except UnicodeError:
            raise InputError(_NOT_UNICODE) from None
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        if value.bit_length() > 10_000:
            raise InputError("a number has thousands of digits; send it as text")
        return str(value)
    if isinstance(value, float):
        if not math.isfinite(value):
            return ""
        return str(int(value)) if _is_whole(value) else repr(float(value))
    if isinstance(value, Mapping | list | tuple):
        _check_nesting(depth)
        parts = value.values() if isinstance(value, Mapping) else value
        return " ".join(as_text(part, depth + 1) for part in parts if part is not None)
    if isinstance(value, bytes):
        try:
            return value.decode()
        except UnicodeError:
            raise InputError(_NOT_UNICODE) from None
    if isinstance(value, datetime) and value.tzinfo is None and value.time() == time():
        # Spreadsheets and data frames keep a date as its midnight.
        return value.date().isoformat()
    if isinstance(value, Decimal) and abs(value.adjusted()) < limits.NAME_LENGTH:
        return format(value, "f")
    return as_text(str(value))


def _flatten(fields: Mapping[Any, object], prefix: str, depth: int, result: Fields) -> int:
    """Add to `result`, and return about how many characters that took."""
    _check_nesting(depth)
    length = 0
    for key, value in fields.items():
        if value is None:
            continue
        name = prefix + (key if type(key) is str and key.isascii() else as_text(key))
        if len(name) > limits.NAME_LENGTH:
            raise InputError(f"a field's name is over {limits.NAME_LENGTH:,} characters long")
        if type(value) is str and value.isascii():
            result[name], size = value, len(value)
        elif type(value) is not int and isinstance(value, Mapping):
            length += _flatten(value, f"{name}.", depth + 1, result)
            continue
        elif isinstance(value, list | tuple):
            if len(value) > limits.VALUES_IN_A_FIELD:
                raise InputError(_too_large(name, f"{limits.VALUES_IN_A_FIELD:,} values"))
            result[name] = items = [as_text(v, depth + 2) for v in value if v is not None]
            size = sum(map(len, items)) + len(items)
        else:
            result[name] = text = as_text(value)
            size = len(text)
        if size > limits.VALUE_LENGTH:
            raise InputError(_too_large(name, f"{limits.VALUE_LENGTH:,} characters"))
        length += len(name) + size
        if len(result) > limits.FIELDS:
            raise InputError(
                f"the record has over {limits.FIELDS:,} fields, the limit; leave some out"
            )
    return length


def _too_large(name: str, limit: str) -> str:
    return f"the field {name[:60]!r} holds over {limit}, the limit; shorten it or leave it out"


def _check_nesting(depth: int) -> None:
    if depth > limits.NESTING:
        raise InputError(f"the record is nested over {limits.NESTING} deep, the limit; flatten it")


def _size(fields: Fields) -> int:
    return len(_compact_json(fields).encode())


def _is_whole(number: float) -> bool:
    return number.is_integer() and abs(number) < _EXACT_FLOATS


def _identity(source: object, id: object) -> RecordId:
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
    if value is None:
        return ""
    # A float may have been rounded, and so stand for another record.
    inexact = isinstance(value, float) and not _is_whole(value)
    if inexact or isinstance(value, bool | Mapping | list | tuple | set):
        raise InputError(
            f"the record's {role} is a {type(value).__name__}; give it text or a whole number"
        )
    return as_text(value)


def _checked_version(version: object) -> int | None:
    if version is None or (type(version) is int and abs(version) <= MAX_VERSION):
        return version
    raise InputError("the record's version must be a whole number that fits in 64 bits")
