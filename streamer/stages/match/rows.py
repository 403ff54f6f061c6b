"""The stored records that one batch reads, as they were and as its changes leave them."""

from collections.abc import Iterable

from streamer.domain.erasure import fingerprint
from streamer.domain.records import Change, RecordId
from streamer.domain.stamps import is_earlier
from streamer.state.store import Store
from streamer.state.tables import RECORDS, StoredRecord


class Rows:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.before: dict[RecordId, StoredRecord] = {}
        self.after: dict[RecordId, StoredRecord] = {}

    def read(self, ids: Iterable[RecordId]) -> None:
        """Fetch the rows that are not here yet, in one call to the store."""
        unread = [id for id in dict.fromkeys(ids) if id not in self.after]
        if not unread:
            return
        rows = self._store.get(RECORDS, [id.key.encode() for id in unread])
        found = dict(zip(unread, map(StoredRecord.unpack, rows), strict=True))
        self.before |= found
        self.after |= found

    def __getitem__(self, id: RecordId) -> StoredRecord:
        if id not in self.after:
            self.read([id])
        return self.after[id]

    def __setitem__(self, id: RecordId, row: StoredRecord) -> None:
        self.after[id] = row


def predates_erasure(change: Change, stamp: int | None, erased: StoredRecord) -> bool:
    """Whether a change is known to date from before the record's erasure."""
    if change.version is not None and erased.version is not None:
        return change.version < erased.version
    if is_earlier(stamp, erased.stamp):
        return True
    if change.version is not None or change.fields is None:
        return False
    return fingerprint(change.record, change.fields) == erased.erased
