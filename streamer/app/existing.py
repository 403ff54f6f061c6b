"""The records that a data set has before some files are applied to it."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

from streamer.domain.records import Change, Fields, Record, RecordId
from streamer.stages.reader import Reader
from streamer.state.tables import RECORDS, StoredRecord

_RECORDS_PER_READ = 5000
_SAMPLE_RECORDS = 500
# A search by id alone has no index, so it stops here rather than read all of a huge store.
_MOST_SCANNED = 1_000_000


class Existing:
    """A store's records, if there is a store, under changes that are still on their way to it."""

    def __init__(self, reader: Reader | None) -> None:
        self._reader = reader
        self._waiting: dict[RecordId, Fields | None] = {}

    def add_waiting(self, changes: Iterable[Change], ids: Collection[str]) -> None:
        """Only a sample and the changes with one of `ids` are kept, since a topic may be huge."""
        for change in changes:
            record = change.record
            if record.id in ids or record in self._waiting or len(self._waiting) < _SAMPLE_RECORDS:
                self._waiting[record] = change.fields

    def beside(self, changes: Iterable[Change]) -> Iterator[tuple[Change, Fields | None]]:
        """Each change, with the fields that its record has now."""
        remaining = iter(changes)
        while page := list(islice(remaining, _RECORDS_PER_READ)):
            stored = dict(self._reader.records([c.record for c in page])) if self._reader else {}
            for change in page:
                yield change, self._waiting.get(change.record, stored.get(change.record))

    def records(self) -> Iterator[Record]:
        waiting = (Record(id, fields) for id, fields in self._waiting.items() if fields is not None)
        return chain(waiting, islice(self._stored(), _MOST_SCANNED))

    def sample(self) -> list[Record]:
        return list(islice(self.records(), _SAMPLE_RECORDS))

    def _stored(self) -> Iterator[Record]:
        for page in self._reader.store.scan(RECORDS) if self._reader else ():
            for key, row in page:
                id = RecordId.from_key(key.decode())
                fields = StoredRecord.unpack(row).fields
                if fields is not None and id not in self._waiting:
                    yield Record(id, fields)
