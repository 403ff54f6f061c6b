"""Decides which record each change from a database's log is for, and whether it is new.

- A change touches only its own table's records. On the records topic the first table has no
  source, and each later one is a source of its own.
- A record that was stored with no table belongs to the table that changes it, unless the row is
  plainly another's.
- Nothing older than its table's truncate is applied, on whatever partition it comes.
- Debezium follows each delete with a tombstone, which has no position. It shares the delete's fate.
- `trail.py` holds the rules of order. Where the log gives none, the messages' stamps do.
"""

from collections.abc import Sequence
from functools import cached_property

from streamer.domain.origins import NOWHERE, Operation, Origin, same_table
from streamer.domain.records import Change, Fields, PartialChange, RecordId, SettledChange
from streamer.domain.stamps import is_earlier, is_overtaken
from streamer.stages.jobs import Refusal
from streamer.stages.match.catalog import CATALOG, Catalog
from streamer.stages.match.rows import Rows, predates_erasure
from streamer.stages.match.trail import Deletes, Holds, Trail, Verdict
from streamer.state.tables import StoredRecord

_OLDER = (
    "the change's log position is before its record's, and no time says whether it is a repeat or "
    "the positions have started again; if they have, as after a restore, set `versions = false` "
    "for its input, or under [records] for the records topic, and resend it"
)
_OTHER_TABLE = (
    "the change is from another table than the record with its id; give each table a topic and an "
    "input of its own, or if the table was renamed, set `versions = false` and resend it"
)
_LONE_TOMBSTONE = (
    "the tombstone follows no delete event, so it may be a repeat, or another table's; if the row "
    'is gone, send {"op": "delete"} with its source and id to the records topic'
)
_UNAVAILABLE = (
    "the change was applied without {names}, which the database left out and no stored record "
    "could supply, as after a change of primary key; set REPLICA IDENTITY FULL on the table, then "
    "update the row or take an incremental snapshot"
)


class Sequencer:
    """For one batch. It notes in `rows` what the changes that it turns away have shown."""

    def __init__(self, rows: Rows, changes: Sequence[Change], refusals: list[Refusal]) -> None:
        """The changes to dead-letter are added to `refusals`."""
        self._rows = rows
        self._refusals = refusals
        self.repeats = 0
        # Those of them that would have brought an erased record back.
        self.barred = 0
        rows.read([id for c in changes if c.origin for id in self._candidates(c, c.origin)])

    @cached_property
    def _catalog(self) -> Catalog:
        return Catalog.of(self._rows[CATALOG].trail)

    def admit(self, change: Change, origin: Origin, stamp: int | None) -> SettledChange | None:
        """What the change makes of its record, or None if it is not to be applied."""
        if origin.operation is Operation.TOMBSTONE:
            return self._tombstone(change, origin, stamp)
        if origin.operation is Operation.TRUNCATE:
            return self._truncate(change, origin, stamp)
        record = self._record_for(change, origin)
        stored = self._rows[record]
        trail = Trail.of(stored.trail)
        verdict = _judge(change, origin, stored, trail)
        if stored.erased and _is_barred(change, origin, stamp, stored, verdict):
            self.repeats += 1
            self.barred += change.fields is not None
            if verdict is Verdict.NEW:
                # So that it is known when it is delivered again, with a later stamp.
                trail.note(origin)
                trail.holds = Holds.NEITHER
        elif self._is_truncated(origin, stamp) or _is_overtaken(origin, stamp, stored, trail):
            self.repeats += 1
        elif _is_of_another_table(change, origin, stored, trail):
            self._refusals.append((change, _OTHER_TABLE))
        elif verdict is Verdict.NEW:
            trail.note(origin)
            _expect_tombstone(trail, origin)
            version = stored.version if change.version is None else change.version
            return SettledChange(record, self._fields(change, stored), version, trail.saved())
        elif verdict is Verdict.DOUBT and not is_overtaken(stamp, stored.stamp):
            self._refusals.append((change, _OLDER))
        else:
            self.repeats += 1
            # A tombstone among repeats is one too.
            trail.echo_due = trail.deletes == Deletes.BY_TOMBSTONE
        if not any(stored):
            trail.table = origin.table
        _expect_tombstone(trail, origin)
        if any(stored) or trail.echo_due:
            self._rows[record] = stored._replace(trail=trail.saved())
        return None

    def _is_truncated(self, origin: Origin, stamp: int | None) -> bool:
        return any(
            origin.place.precedes(place)
            if origin.place.is_comparable(place)
            else is_overtaken(stamp, its_stamp)
            for place, its_stamp in self._catalog.truncated(origin)
        )

    def _fields(self, change: Change, stored: StoredRecord) -> Fields | None:
        if not isinstance(change, PartialChange):
            return change.fields
        fields = change.fields_over(stored.fields) or {}
        wanted = change.keep if stored.fields is None else change.kept(stored.fields)
        if lost := [repr(name) for name in wanted if name not in fields]:
            self._refusals.append((change, _UNAVAILABLE.format(names=", ".join(lost))))
        return fields

    def _tombstone(self, change: Change, origin: Origin, stamp: int | None) -> SettledChange | None:
        known = [id for id in self._candidates(change, origin) if any(self._rows[id])]
        for id in known:
            trail = Trail.of(self._rows[id].trail)
            if trail.echo_due:
                trail.echo_due = False
                self._rows[id] = self._rows[id]._replace(trail=trail.saved())
                return None
        live = [id for id in known if self._rows[id].fields is not None]
        record = [*live, *known, change.record][0]
        stored = self._rows[record]
        trail = Trail.of(stored.trail)
        of_several_tables = len({id.source for id in known}) > 1
        if is_overtaken(stamp, stored.stamp):
            self.repeats += 1
            return None
        if live and (of_several_tables or trail.deletes == Deletes.BY_EVENT):
            self._refusals.append((change, _LONE_TOMBSTONE))
            return None
        # The last change may still be repeated. If this tombstone is a repeat, that undoes it.
        trail.deletes = trail.deletes or Deletes.BY_TOMBSTONE
        return SettledChange(record, None, stored.version, trail.saved())

    def _truncate(self, change: Change, origin: Origin, stamp: int | None) -> SettledChange | None:
        """A truncate comes as a change to the catalog, and then one to each record in its scope."""
        if change.record == CATALOG:
            self._catalog.note_truncate(origin, stamp)
            self._save_catalog()
            return None
        stored = self._rows[change.record]
        trail = Trail.of(stored.trail)
        if places := trail.comparable_with(origin.place):
            older = all(place.precedes(origin.place) for place in places)
        elif change.version is not None and stored.version is not None:
            older = stored.version <= change.version
        else:
            older = not is_overtaken(stamp, stored.stamp)
        if not older:
            return None
        trail.holds = Holds.NEITHER
        version = stored.version if change.version is None else change.version
        return SettledChange(change.record, None, version, trail.saved())

    def _candidates(self, change: Change, origin: Origin) -> list[RecordId]:
        """The names under which the change's row may be stored."""
        source, id = change.record
        sources = [source]
        if not source and self._catalog.others:
            sources += self._catalog.sources(origin.table)
        ids = [id] if origin.literal_id is None else [id, origin.literal_id]
        return [RecordId(source, id) for source in sources for id in ids]

    def _record_for(self, change: Change, origin: Origin) -> RecordId:
        record = change.record
        if origin.literal_id is not None:
            literal = RecordId(record.source, origin.literal_id)
            record = literal if self._rows[literal].fields is not None else record
        if record.source or not origin.table:
            return record
        catalog = self._catalog
        for source in catalog.sources(origin.table):
            if any(self._rows[RecordId(source, record.id)]):
                return RecordId(source, record.id)
        if self._has_no_source(change, origin, self._rows[record]):
            if not catalog.first:
                catalog.first = origin.table
                self._save_catalog()
            return record
        source = catalog.source_for(origin.table)
        self._save_catalog()
        return RecordId(source, change.record.id)

    def _has_no_source(self, change: Change, origin: Origin, stored: StoredRecord) -> bool:
        """Whether a row on the records topic is `stored`, which has its id and no source."""
        if table := Trail.of(stored.trail).table if stored.trail else None:
            return same_table(table, origin.table)
        catalog = self._catalog
        if catalog.first:
            is_first = same_table(catalog.first, origin.table)
        else:
            is_first = not catalog.sources(origin.table)
        if stored.fields is None:
            return is_first
        if change.fields is None:
            return is_first or stored.version is not None
        if _alike(change.fields, stored.fields):
            return True
        # A table cannot create a row that it already holds, nor does its snapshot differ much.
        brings_row = origin.operation in (Operation.CREATE, Operation.SNAPSHOT)
        is_later = stored.version is not None and (change.version or 0) > stored.version
        unproven = not catalog.first and not catalog.truncated(origin)
        return is_first and not (unproven and brings_row and is_later)

    def _save_catalog(self) -> None:
        self._rows[CATALOG] = StoredRecord(trail=self._catalog.saved())


def _judge(change: Change, origin: Origin, stored: StoredRecord, trail: Trail) -> Verdict:
    if trail.has_position or change.version is None or stored.version is None:
        return trail.judge(origin)
    # The record has a bare version, which may be a snapshot's, and no time.
    live = stored.fields is not None
    if change.version > stored.version or (origin.opens_stream and live):
        return Verdict.NEW
    if change.version < stored.version:
        return Verdict.DOUBT
    return Verdict.NEW if live else Verdict.REPEAT


def _is_barred(
    change: Change, origin: Origin, stamp: int | None, erased: StoredRecord, verdict: Verdict
) -> bool:
    """Whether a change dates from before the erasure. A dead letter would be one more copy."""
    if is_earlier(stamp, erased.stamp):
        return True
    if origin.place.position and Trail.of(erased.trail).has_position:
        return verdict is not Verdict.NEW
    return verdict is Verdict.REPEAT or predates_erasure(change, stamp, erased)


def _is_overtaken(origin: Origin, stamp: int | None, stored: StoredRecord, trail: Trail) -> bool:
    """Whether a later message on another partition was read first, and no positions say so."""
    if not is_overtaken(stamp, stored.stamp):
        return False
    positioned = origin.place.position and (trail.has_position or stored.version is not None)
    return not positioned or (stored.fields is None and trail.deletes == Deletes.BY_TOMBSTONE)


def _expect_tombstone(trail: Trail, origin: Origin) -> None:
    # With no position and no table, a delete is always applied, and leaves no row behind.
    if origin.operation is Operation.DELETE and (origin.table or origin.place != NOWHERE):
        trail.deletes = Deletes.BY_EVENT
        trail.echo_due = True


def _is_of_another_table(
    change: Change, origin: Origin, stored: StoredRecord, trail: Trail
) -> bool:
    """Under a named source. The server's name does not count, since a database may be moved."""
    if stored.fields is None or same_table(trail.table[1:], origin.table[1:]):
        return False
    return not _alike(change.fields or {}, stored.fields)


def _alike(new: Fields, stored: Fields) -> bool:
    """Whether most of a record's values are unchanged."""
    return 2 * sum(new.get(name) == value for name, value in stored.items()) > len(stored)
