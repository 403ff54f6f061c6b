"""A store in a SQLite file.

Every table of every space is in the one SQL table `rows`, and so are the heads. A commit is one
transaction that takes the write lock first, so no other can slip in after its parent is checked.
"""

import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from streamer.domain.errors import InputError, UnavailableError
from streamer.state.store import Head, Writes
from streamer.stores.heads import pack_head, require_parent, successor, unpack_head

# "STRM", by which a file is known to be a store.
_APPLICATION_ID = 0x5354524D
_CACHE_KIB = 65_536
_KEYS_PER_QUERY = 500
_ROWS_PER_PAGE = 5000
# How long to wait for another connection to let go.
_BUSY_SECONDS = 30
_SCHEMA = (
    "CREATE TABLE rows (tab TEXT, key BLOB, value BLOB, PRIMARY KEY (tab, key)) WITHOUT ROWID",
    "CREATE TABLE leases (name TEXT PRIMARY KEY, holder TEXT, until REAL)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
)
_HEADS = "heads"


class SqliteStore:
    """One file holds one data set. `space` tells its generations apart."""

    def __init__(self, path: Path, space: str = "") -> None:
        self._path = path
        self._space = f"{space}:"
        self._lock = threading.RLock()
        with self._guard():
            self._db = sqlite3.connect(
                path, _BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            if not self._is_ours():
                self._create()
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = NORMAL")
            self._db.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
            # Deleted values must not linger in free pages.
            self._db.execute("PRAGMA secure_delete = ON")

    def _is_ours(self) -> bool:
        return bool(self._db.execute("PRAGMA application_id").fetchone()[0] == _APPLICATION_ID)

    def _create(self) -> None:
        with self._transaction():
            if self._is_ours():
                return
            if self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise InputError(f"{self._path} is another program's database; name a new file")
            for statement in _SCHEMA:
                self._db.execute(statement)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except sqlite3.OperationalError as error:
            raise UnavailableError(
                f"cannot use the store {self._path}: {error}; check its folder, rights and space"
            ) from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self._path} is not a store ({error}); name a new file") from None

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._guard(), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield

    def get(self, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
        found: dict[bytes, bytes] = {}
        with self._guard():
            for start in range(0, len(keys), _KEYS_PER_QUERY):
                some = keys[start : start + _KEYS_PER_QUERY]
                slots = ",".join("?" * len(some))
                query = f"SELECT key, value FROM rows WHERE tab = ? AND key IN ({slots})"
                found.update(self._db.execute(query, (self._space + table, *some)))
        return list(map(found.get, keys))

    def scan(self, table: str) -> Iterator[list[tuple[bytes, bytes]]]:
        query = "SELECT key, value FROM rows WHERE tab = ? AND key >= ? ORDER BY key LIMIT ?"
        start = b""
        while True:
            with self._guard():
                page = self._db.execute(
                    query, (self._space + table, start, _ROWS_PER_PAGE)
                ).fetchall()
            if not page:
                return
            yield page
            start = page[-1][0] + b"\0"

    def head(self, log: str) -> Head:
        return unpack_head(self.get(_HEADS, [log.encode()])[0])

    def commit(self, log: str, parent: Head, state: bytes, writes: Writes) -> Head:
        head = successor(parent, state)
        with self._transaction():
            require_parent(log, self.head(log), parent)
            for table, changes in {**writes, _HEADS: {log.encode(): pack_head(head)}}.items():
                name = self._space + table
                # In key order, neighbouring rows share their pages.
                rows = sorted(changes.items())
                self._db.executemany(
                    "INSERT OR REPLACE INTO rows VALUES (?, ?, ?)",
                    [(name, key, value) for key, value in rows if value is not None],
                )
                self._db.executemany(
                    "DELETE FROM rows WHERE tab = ? AND key = ?",
                    [(name, key) for key, value in rows if value is None],
                )
        return head

    def replace(self, table: str, key: bytes, value: bytes) -> None:
        with self._transaction():
            query = "UPDATE rows SET value = ? WHERE tab = ? AND key = ?"
            self._db.execute(query, (value, self._space + table, key))

    def lease(self, name: str, holder: str, seconds: float) -> bool:
        query = (
            "INSERT INTO leases VALUES (:name, :holder, :now + :seconds) "
            "ON CONFLICT (name) DO UPDATE SET holder = :holder, until = :now + :seconds "
            "WHERE holder = :holder OR until <= :now"
        )
        values = {"name": self._space + name, "holder": holder, "seconds": seconds}
        with self._transaction():
            return self._db.execute(query, {**values, "now": time.time()}).rowcount == 1

    def clear(self) -> None:
        with self._transaction():
            self._db.execute("DELETE FROM rows WHERE instr(tab, ?) = 1", (self._space,))
            self._db.execute("DELETE FROM leases WHERE instr(name, ?) = 1", (self._space,))

    def purge(self) -> bool:
        """Rewrite the file from its live rows, and empty its log. False if a reader prevents it.

        `secure_delete` is not enough: a row that once moved between pages may have left a copy.
        """
        with self._guard():
            self._db.execute("VACUUM")
            busy, *_ = self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        return not busy

    def close(self) -> None:
        with self._lock:
            self._db.close()
