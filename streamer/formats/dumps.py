"""Reads a file of messages that were saved from a topic, without their keys.

A file's changes go on with nothing but a version. So repeats are left out here, by the rules that
the worker follows, and the versions of the rest are made to rise.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from streamer.domain.errors import InputError
from streamer.domain.origins import Origin, same_table
from streamer.domain.records import Change, PartialChange, RecordId, Truncate
from streamer.formats.messages import MISSHAPEN, misshapen
from streamer.formats.wire import debezium
from streamer.formats.wire.framing import unwrapped
from streamer.formats.wire.source import ENVELOPE_KEYS, Source, is_envelope
from streamer.stages.match.trail import Trail, Verdict


def are_dumped(rows: Iterable[dict[str, Any]]) -> bool:
    """Whether a file's rows are messages. Flat rows may come before the first envelope."""
    for count, row in enumerate(rows):
        wrapped = row.keys() == {"schema", "payload"}
        if wrapped or (debezium.is_envelope(row) and row["op"] in debezium.OPERATIONS):
            return True
        if is_envelope(row) and (not count or row.keys() <= ENVELOPE_KEYS):
            return True
    return False


class Dump:
    """For one reading of one file. `source` is the file's."""

    def __init__(self, reader: Source, source: str) -> None:
        self._reader = reader
        self._source = source
        self._trails: dict[RecordId, Trail] = {}
        self._versions: dict[RecordId, int] = {}

    def changes(self, row: dict[str, Any]) -> list[Change]:
        try:
            decoded = self._reader.changes(unwrapped(row), lambda: None, False)
        except MISSHAPEN as error:
            raise misshapen(error) from None
        changes = []
        for change in decoded:
            if isinstance(change, Truncate | PartialChange):
                raise InputError(
                    "a truncate or an unavailable value cannot come from a file; send it through "
                    "Kafka"
                )
            record = RecordId(change.record.source or self._source, change.record.id)
            if change.origin is None:
                changes.append(replace(change, record=record))
            elif self._is_new(record, change.origin):
                version = self._version(record, change.version, change.origin)
                changes.append(Change(record, change.fields, version))
        return changes

    def _is_new(self, record: RecordId, origin: Origin) -> bool:
        trail = self._trails.setdefault(record, Trail("", []))
        if not same_table(trail.table, origin.table):
            raise InputError(
                "the change is from another table than an earlier one with its id; give each "
                "table a file of its own"
            )
        verdict = trail.judge(origin)
        if verdict is Verdict.DOUBT:
            raise InputError(
                "the change's log position is before its record's; if positions have started "
                "again, as after a restore, set `versions = false` under [records]"
            )
        if verdict is Verdict.NEW:
            trail.note(origin)
        return verdict is Verdict.NEW

    def _version(self, record: RecordId, version: int | None, origin: Origin) -> int | None:
        if version is None or (origin.opens_stream and record not in self._versions):
            # The stream's first transaction may have lower positions than a snapshot in a store.
            return None
        self._versions[record] = max(version, self._versions.get(record, 0))
        return self._versions[record]
