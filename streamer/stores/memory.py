"""A store in this process's memory."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence

from streamer.state.store import Head, Writes
from streamer.stores.heads import require_parent, successor

_ROWS_PER_PAGE = 5000


class MemoryStore:
    def __init__(self) -> None:
        self._tables: defaultdict[str, dict[bytes, bytes]] = defaultdict(dict)
        self._heads: dict[str, Head] = {}
        self._leases: dict[str, tuple[str, float]] = {}
        self._lock = threading.Lock()

    def get(self, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
        with self._lock:
            return list(map(self._tables[table].get, keys))

    def scan(self, table: str) -> Iterator[list[tuple[bytes, bytes]]]:
        with self._lock:
            rows = list(self._tables[table].items())
        starts = range(0, len(rows), _ROWS_PER_PAGE)
        return (rows[start : start + _ROWS_PER_PAGE] for start in starts)

    def head(self, log: str) -> Head:
        with self._lock:
            return self._heads.get(log, Head())

    def commit(self, log: str, parent: Head, state: bytes, writes: Writes) -> Head:
        with self._lock:
            require_parent(log, self._heads.get(log, Head()), parent)
            for table, changes in writes.items():
                rows = self._tables[table]
                for key, value in changes.items():
                    if value is None:
                        rows.pop(key, None)
                    else:
                        rows[key] = value
            head = successor(parent, state)
            self._heads[log] = head
            return head

    def replace(self, table: str, key: bytes, value: bytes) -> None:
        with self._lock:
            if key in self._tables[table]:
                self._tables[table][key] = value

    def lease(self, name: str, holder: str, seconds: float) -> bool:
        with self._lock:
            current, until = self._leases.get(name, (holder, 0.0))
            if current != holder and until > time.monotonic():
                return False
            self._leases[name] = (holder, time.monotonic() + seconds)
            return True

    def clear(self) -> None:
        with self._lock:
            self._tables.clear()
            self._heads.clear()
            self._leases.clear()

    def close(self) -> None:
        """There is nothing to release."""
