"""A store on one Redis server: a hash for each table, and MULTI under WATCH for each commit."""

from collections.abc import Iterator, Sequence
from typing import Any

import redis

from streamer.state.store import Head, Writes
from streamer.stores.heads import pack_head, require_parent, successor, unpack_head
from streamer.stores.redis_client import FIELDS_PER_COMMAND, Connection, hash_commands


class RedisStore:
    """Keys start with `prefix`. What users send is only ever a hash field or a value."""

    def __init__(self, connection: Connection, prefix: str) -> None:
        self._connection = connection
        self._redis: Any = connection.client
        self._prefix = prefix

    def get(self, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
        values: list[bytes | None] = []
        with self._connection.guard():
            for start in range(0, len(keys), FIELDS_PER_COMMAND):
                some = keys[start : start + FIELDS_PER_COMMAND]
                values += self._redis.execute_command("HMGET", self._prefix + table, *some)
        return values

    def scan(self, table: str) -> Iterator[list[tuple[bytes, bytes]]]:
        return self._connection.scan(self._prefix + table)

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
        self._connection.replace(self._prefix + table, key, value)

    def lease(self, name: str, holder: str, seconds: float) -> bool:
        return self._connection.lease(f"{self._prefix}lease:{name}", holder, seconds)

    def clear(self) -> None:
        self._connection.clear(self._prefix)

    def close(self) -> None:
        self._connection.close()
