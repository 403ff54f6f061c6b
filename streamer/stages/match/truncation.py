"""Finds the records that a truncate may delete. `Sequencer` then spares those that are newer."""

from collections.abc import Iterator

from streamer.domain.origins import same_table
from streamer.domain.records import Change, RecordId, Truncate
from streamer.stages.match.catalog import CATALOG, Catalog
from streamer.stages.match.source_index import pages_of
from streamer.stages.match.trail import Trail
from streamer.state.store import Store
from streamer.state.tables import RECORDS, StoredRecord


class Truncation:
    def __init__(self, store: Store, truncate: Truncate) -> None:
        self._store = store
        self._truncate = truncate
        # Records that may or may not be of the table, and so are left.
        self._uncertain = 0

    def pages(self) -> Iterator[list[Change]]:
        """Each must be committed before the next is asked for.

        The truncate is noted first, so that a change which the scan misses is judged against it.
        """
        yield [self._change(CATALOG)]
        (row,) = self._store.get(RECORDS, [CATALOG.key.encode()])
        catalog = Catalog.of(StoredRecord.unpack(row).trail)
        for rows in self._in_scope():
            live = {id: stored for id, stored in rows.items() if stored.fields is not None}
            changes = [self._change(id) for id in live if self._reaches(id, live[id], catalog)]
            if changes:
                yield changes

    def _in_scope(self) -> Iterator[dict[RecordId, StoredRecord]]:
        """Its source's records. One with no source may reach a record of any."""
        if self._truncate.source:
            for ids in pages_of(self._store, self._truncate.source):
                rows = self._store.get(RECORDS, [id.key.encode() for id in ids])
                yield dict(zip(ids, map(StoredRecord.unpack, rows), strict=True))
            return
        for page in self._store.scan(RECORDS):
            yield {RecordId.from_key(key.decode()): StoredRecord.unpack(row) for key, row in page}

    def shortfall(self) -> str | None:
        """Once the pages are done, the cause of a dead letter if records were left in doubt."""
        if not self._uncertain:
            return None
        return (
            f"the truncate left {self._uncertain:,} records that are not known to be its table's; "
            "if they are, resend it once that table has sent a change, or delete them by id"
        )

    def _change(self, record: RecordId) -> Change:
        return Change(record, None, self._truncate.version, origin=self._truncate.origin)

    def _reaches(self, id: RecordId, stored: StoredRecord, catalog: Catalog) -> bool:
        table = self._truncate.origin.table
        trail = Trail.of(stored.trail)
        if self._truncate.source:
            if id.source != self._truncate.source or not same_table(trail.table[-1:], table[-1:]):
                return False
            # A table of that name in another database is a shard, or this one before a move.
            is_its_own = same_table(trail.table[1:], table[1:])
            self._uncertain += not is_its_own
            return is_its_own
        if table and trail.table:
            return not trail.input and same_table(trail.table, table)
        if id.source or not same_table(catalog.first, table):
            return False
        is_from_a_log = stored.version is not None or stored.trail
        if not table or (catalog.first and is_from_a_log):
            return True
        self._uncertain += 1
        return False
