"""Reads a Debezium change's `source`: its table, and its place in the database's log.

| Connector | Position | Version |
|---|---|---|
| PostgreSQL | `lsn` | The greater of that and the commit before it |
| MySQL, MariaDB | The number of `file`, `pos` | The two as one number |
| Oracle | `commit_scn`, `scn` | The first |
| SQL Server, Db2 | `commit_lsn`, `change_lsn`, `event_serial_no` | None: it would not fit |
| MongoDB | `ts_ms`, `ord` | None |

Positions order a row's changes. The version is one number, for comparing with a record that has
only that: one from an envelope, or from a store of format 1. So a version's formula may not change.
"""

import re
from collections.abc import Mapping
from typing import Any

from streamer.domain.origins import Place, Table
from streamer.domain.records import MAX_VERSION

# A MySQL version is the binlog file's number, then an offset of up to this many bits.
_OFFSET_BITS = 40
_HEX_LSN = re.compile(r"[0-9a-fA-F]{1,16}(:[0-9a-fA-F]{1,16}){0,3}")
_LONGEST_NAME = 128


def table_of(source: Mapping[str, Any]) -> Table:
    name = source.get("table") or source.get("collection")
    if not name:
        return []
    parts = (source.get("name"), source.get("db"), source.get("schema"), name)
    # A lone surrogate could be neither stored nor published.
    return [str(part or "")[:_LONGEST_NAME].encode(errors="replace").decode() for part in parts]


def place_of(source: Mapping[str, Any], is_snapshot: bool) -> tuple[Place, int | None]:
    """The place and the version.

    A snapshot's position has only the leading parts, so it sorts before the changes that follow it.
    """
    time = _number(source.get("ts_ms"))
    leading, rest, version = _position(source, time)
    return Place(leading if is_snapshot else leading + rest, time), version


def opens_stream(source: Mapping[str, Any]) -> bool:
    """Whether PostgreSQL's connector had streamed no commit before this change."""
    return str(source.get("sequence")).startswith("[null,")


def _position(
    source: Mapping[str, Any], time: int | None
) -> tuple[list[int], list[int], int | None]:
    if lsn := _number(source.get("lsn")):
        return [lsn], [], max(lsn, _last_commit(source.get("sequence"), lsn))
    file = _number(str(source.get("file")).rpartition(".")[2])
    if file and (offset := _number(source.get("pos"))):
        # Not `row`: a compressed transaction has one `pos`, and each statement counts rows from 0.
        return [file, offset], [], _number((file << _OFFSET_BITS) + offset)
    scn = _number(source.get("scn"))
    if commit := _number(source.get("commit_scn")) or scn:
        return [commit], [scn or 0], commit
    if commit_lsn := _hex_parts(source.get("commit_lsn")):
        serial = _number(source.get("event_serial_no")) or 0
        return commit_lsn, [*_hex_parts(source.get("change_lsn")), serial], None
    if time and (ordinal := _number(source.get("ord"))):
        return [time], [ordinal], None
    return [], [], None


def _last_commit(sequence: object, lsn: int) -> int:
    if not isinstance(sequence, str):
        return 0
    last, _, own = sequence.partition(",")
    return (_number(last.strip('[]" ')) or 0) if own.strip('[]" ') == str(lsn) else 0


def _hex_parts(lsn: object) -> list[int]:
    if not isinstance(lsn, str) or not _HEX_LSN.fullmatch(lsn):
        return []
    return [int(part, 16) for part in lsn.split(":")]


def _number(value: object) -> int | None:
    """Zero is what Protobuf and some snapshots send where there is no position or time."""
    if isinstance(value, str) and value.isdecimal() and len(value) < 20:
        value = int(value)
    return int(value) if isinstance(value, int) and 0 < value <= MAX_VERSION else None
