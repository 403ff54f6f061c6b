"""What is particular to Debezium: its envelope, its log positions and its markers."""

import base64
import hashlib
import json
import uuid
from collections.abc import Mapping
from typing import Any

from streamer.domain.records import MAX_VERSION

OPERATIONS = ("c", "r", "u", "d", "t", "m")

# A MySQL position is the binlog file's number, then an offset of up to this many bits.
_OFFSET_BITS = 40


def is_envelope(message: Mapping[str, Any]) -> bool:
    return "op" in message and (
        "after" in message or "before" in message or isinstance(message.get("source"), dict)
    )


def is_deleted(row: Mapping[str, Any]) -> bool:
    """For an unwrapped row. `__deleted` is a string, so "false" must not count as true."""
    return str(row.get("__deleted")).lower() == "true" or row.get("__op") == "d"


def position(source: object, prefix: str = "") -> int | None:
    """The change's place in the database's log, as a number that never falls for one row."""
    if not isinstance(source, dict):
        return None
    if (lsn := _number(source.get(f"{prefix}lsn"))) is not None:
        return max(lsn, _last_commit(source.get(f"{prefix}sequence"), lsn))
    file = _number(str(source.get(f"{prefix}file")).rpartition(".")[2])
    offset = _number(source.get(f"{prefix}pos"))
    if file is not None and offset is not None:
        return _number((file << _OFFSET_BITS) + offset)
    return _number(source.get(f"{prefix}commit_scn")) or _number(source.get(f"{prefix}scn"))


def _last_commit(sequence: object, lsn: int) -> int:
    """A transaction that was open during a snapshot has older positions than the snapshot has.

    The commit before it, which PostgreSQL's connector gives in `sequence`, dates it better.
    """
    if not isinstance(sequence, str):
        return 0
    last, _, own = (part.strip('[]" ') for part in sequence.partition(","))
    return (_number(last) or 0) if own == str(lsn) else 0


def _number(value: object) -> int | None:
    if isinstance(value, str) and value.isdecimal() and len(value) < 20:
        value = int(value)
    return int(value) if isinstance(value, int) and 0 < value <= MAX_VERSION else None


def unavailable_markers(placeholder: str) -> list[object]:
    """The placeholder in each shape that a column's type can give it."""
    raw = placeholder.encode()
    digest = hashlib.md5(raw, usedforsecurity=False).digest()
    scalars = [placeholder, raw, base64.b64encode(raw).decode()]
    return [
        *scalars,
        *([scalar] for scalar in scalars),
        list(raw),
        [str(uuid.UUID(bytes=digest, version=3))],
        {placeholder: placeholder},
        json.dumps({placeholder: placeholder}, separators=(",", ":")),
    ]
