"""A store on one Redis server: a hash for each table, and MULTI under WATCH for each commit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import redis

from streamer.stages.store import Head, Writes
from streamer.stores.heads import pack_head, require_parent, successor, unpack_head
from streamer.stores.redis_client import LEASE, REPLACE, Connection

_FIELDS_PER_COMMAND = 5000


class RedisStore:
    """Keys start with `prefix`. What users send is only ever a hash field or a value."""

    def __init__(self, connection: Connection, prefix: str) -> None:
        self._connection = connection
        self._redis: Any = connection.client
        self._prefix = prefix

    def get(self, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
        values: list[bytes | None] = []
        with self._connection.guard():
            for start in range(0, len(keys), _FIELDS_PER_COMMAND):
                some = keys[start : start + _FIELDS_PER_COMMAND]
                values += self._redis.execute_command("HMGET", self._prefix + table, *some)
        return values

    def scan(self, table: str) -> Iterator[list[tuple[bytes, bytes]]]:
        return scan_hash(self._connection, self._prefix + table)

    def head(self, log: str) -> Head:
        with self._connection.guard():
            return unpack_head(self._redis.get(f"{self._prefix}head:{log}"))

    def commit(self, log: str, parent: Head, state: bytes, writes: Writes) -> Head:
        head, key = successor(parent, state), f"{self._prefix}head:{log}"
        with self._connection.guard(), self._redis.pipeline() as transaction:
            transaction.watch(key)
            require_parent(log, unpack_head(transaction.get(key)), parent)
            transaction.multi()
            for table, changes in writes.items():
                for command in hash_commands(self._prefix + table, changes):
                    transaction.execute_command(*command)
            transaction.set(key, pack_head(head))
            try:
                transaction.execute()
            except redis.WatchError as error:
                # redis-py also raises this when the connection broke, perhaps after EXEC ran.
                current = self.head(log)
                if current != head:
                    require_parent(log, current, parent)
                    raise redis.ConnectionError(str(error)) from None
        return head

    def replace(self, table: str, key: bytes, value: bytes) -> None:
        with self._connection.guard():
            self._redis.eval(REPLACE, 1, self._prefix + table, key, value)

    def lease(self, name: str, holder: str, seconds: float) -> bool:
        with self._connection.guard():
            key = f"{self._prefix}lease:{name}"
            return bool(self._redis.eval(LEASE, 1, key, holder, round(seconds * 1000)))

    def clear(self) -> None:
        with self._connection.guard():
            for key in list(self._redis.scan_iter(f"{self._prefix}*", 1000)):
                self._redis.unlink(key)

    def close(self) -> None:
        self._redis.close()


def hash_commands(name: str, changes: Mapping[bytes, bytes | None]) -> Iterator[tuple[Any, ...]]:
    stored = [part for row in changes.items() if row[1] is not None for part in row]
    deleted = [key for key, value in changes.items() if value is None]
    for command, arguments in (("HSET", stored), ("HDEL", deleted)):
        for start in range(0, len(arguments), _FIELDS_PER_COMMAND):
            yield (command, name, *arguments[start : start + _FIELDS_PER_COMMAND])


def scan_hash(connection: Connection, name: str) -> Iterator[list[tuple[bytes, bytes]]]:
    # HSCAN repeats fields if the hash shrinks meanwhile.
    seen: set[int] = set()
    cursor = None
    while cursor != 0:
        with connection.guard():
            cursor, rows = connection.client.hscan(name, cursor or 0, count=_FIELDS_PER_COMMAND)
        yield [row for row in rows.items() if hash(row[0]) not in seen]
        seen.update(map(hash, rows))
