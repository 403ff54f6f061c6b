"""A scratch layer over another store, for dry runs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from streamer.state.store import Head, Store, Writes
from streamer.stores.heads import require_parent, successor


class OverlayStore:
    """Reads fall through to `base`, which is never written. For one thread."""

    def __init__(self, base: Store) -> None:
        self._base = base
        self._tables: defaultdict[str, dict[bytes, bytes | None]] = defaultdict(dict)
        self._heads: dict[str, Head] = {}

    def get(self, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
        own = self._tables[table]
        missing = [key for key in keys if key not in own]
        below = dict(zip(missing, self._base.get(table, missing), strict=True))
        return [own[key] if key in own else below[key] for key in keys]

    def scan(self, table: str) -> Iterator[list[tuple[bytes, bytes]]]:
        own = dict(self._tables[table])
        for page in self._base.scan(table):
            yield [row for row in page if row[0] not in own]
        yield [(key, value) for key, value in own.items() if value is not None]

    def head(self, log: str) -> Head:
        if log not in self._heads:
            self._heads[log] = self._base.head(log)
        return self._heads[log]

    def commit(self, log: str, parent: Head, state: bytes, writes: Writes) -> Head:
        require_parent(log, self.head(log), parent)
        for table, changes in writes.items():
            self._tables[table].update(changes)
        head = successor(parent, state)
        self._heads[log] = head
        return head

    def replace(self, table: str, key: bytes, value: bytes) -> None:
        if self.get(table, [key]) != [None]:
            self._tables[table][key] = value

    def lease(self, name: str, holder: str, seconds: float) -> bool:
        return True

    def clear(self) -> None:
        """Forget the scratch layer."""
        self._tables.clear()
        self._heads.clear()

    def close(self) -> None:
        """The base store belongs to the caller."""
