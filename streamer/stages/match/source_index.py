"""Lists the live records of each source, so that a truncate need not read those of the others.

Sources are spread over a fixed number of tables, since a store can have any number of them.
Records with no source are not listed: they are nearly always the whole data set.
"""

from collections.abc import Iterator, Mapping
from zlib import crc32

from streamer.domain.records import RecordId
from streamer.state.store import Store, Writes
from streamer.state.tables import OF_SOURCE, StoredRecord

_TABLES = 64


def index_writes(changed: Mapping[RecordId, tuple[StoredRecord, StoredRecord]]) -> Writes:
    """`changed` has each record as it was and will be."""
    writes: dict[str, dict[bytes, bytes | None]] = {}
    for id, (old, new) in changed.items():
        if id.source and (old.fields is None) != (new.fields is None):
            rows = writes.setdefault(_table_of(id.source), {})
            rows[id.key.encode()] = None if new.fields is None else b""
    return writes


def pages_of(store: Store, source: str) -> Iterator[list[RecordId]]:
    for page in store.scan(_table_of(source)):
        ids = (RecordId.from_key(key.decode()) for key, _ in page)
        yield [id for id in ids if id.source == source]


def _table_of(source: str) -> str:
    return f"{OF_SOURCE}{crc32(source.encode()) % _TABLES}"
