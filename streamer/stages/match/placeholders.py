"""Values that people have declared to say nothing about who a record is."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from streamer.domain.records import Fields, Record, RecordId
from streamer.matching.protocol import Matching
from streamer.state import tables
from streamer.state.sizes import read_portion
from streamer.state.store import Store
from streamer.state.tables import StoredRecord

_CACHED_VALUES = 20_000


class Placeholders:
    """Compares values as the matcher cleans them, so one decision covers every spelling."""

    def __init__(self, matcher: Matching, values: Iterable[tuple[str, str]] = ()) -> None:
        self.values = frozenset(values)
        self._form = lru_cache(_CACHED_VALUES)(lambda f, v: matcher.canonical(f, v) or v)
        self._forms: dict[str, set[str]] = {}
        for field, value in self.values:
            self._forms.setdefault(field, set()).add(self._form(field, value))

    def blanked(self, fields: Fields) -> Fields:
        """The fields without their placeholders: the same object if there are none."""
        for field, forms in self._forms.items():
            value = fields.get(field, [])
            held = [value] if isinstance(value, str) else value
            kept = [item for item in held if self._form(field, item) not in forms]
            if len(kept) < len(held):
                fields = fields | {field: kept or ""}
        return fields

    def held_by(self, fields: Fields) -> bool:
        return self.blanked(fields) is not fields

    def without(self, records: Iterable[Record]) -> list[Record]:
        if not self.values:
            return list(records)
        return [Record(id, self.blanked(fields)) for id, fields in records]

    def holders(self, store: Store) -> Iterator[Record]:
        """Reads every record, since an index of all values would double the store."""
        for page in store.scan(tables.RECORDS):
            yield from self._holding(page)

    def among(self, store: Store, keys: Sequence[bytes]) -> Iterator[Record]:
        """The holders among the records that have these keys."""
        start = 0
        while start < len(keys):
            rows = read_portion(store, tables.RECORDS, keys[start:])
            yield from self._holding(zip(keys[start:], rows, strict=False))
            start += len(rows)

    def _holding(self, rows: Iterable[tuple[bytes, bytes | None]]) -> Iterator[Record]:
        for key, row in rows:
            fields = StoredRecord.unpack(row).fields
            if fields and self.held_by(fields):
                yield Record(RecordId.from_key(key.decode()), fields)
