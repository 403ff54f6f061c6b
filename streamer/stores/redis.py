"""A store on one Redis server: a hash for each table, and a string for each log's head.

1. A commit watches the head, checks that it is the parent, and writes in one MULTI. So of two
   commits from one parent, Redis runs only the first.
2. A server that is full refuses a MULTI whole, so nothing is ever half written.
3. If the connection breaks, the commit may have run. The head's token tells whether it did.
"""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import redis

from streamer.state.store import Head, Writes
from streamer.stores import inventory
from streamer.stores.heads import pack_head, require_parent, successor, unpack_head
from streamer.stores.redis_client import FIELDS_PER_COMMAND, Connection, hash_commands


class RedisStore:
    """Keys start with `prefix`. What users send is only ever a hash field or a value."""

    def __init__(self, connection: Connection, prefix: str, checked: bool) -> None:
        """A `checked` store keeps an inventory, and so notices a lost key."""
        self._connection = connection
        self._redis: Any = connection.client
        self._prefix = prefix
        self._checked = checked
        self._inventory = inventory.Inventory(connection, prefix)
        self._next_check = 0.0

    def _check_now_and_then(self) -> None:
        if self._checked and time.monotonic() > self._next_check:
            self._inventory.check()
            self._next_check = time.monotonic() + inventory.SECONDS_BETWEEN_CHECKS

    def get(self, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
        self._check_now_and_then()
        values: list[bytes | None] = []
        with self._connection.guard():
            for start in range(0, len(keys), FIELDS_PER_COMMAND):
                some = keys[start : start + FIELDS_PER_COMMAND]
                values += self._redis.execute_command("HMGET", self._prefix + table, *some)
        return values

    def scan(self, table: str) -> Iterator[list[tuple[bytes, bytes]]]:
        yield from self._connection.scan(self._prefix + table)
        if self._checked:
            self._inventory.check()

    def head(self, log: str) -> Head:
        self._check_now_and_then()
        with self._connection.guard():
            return unpack_head(self._redis.get(f"{self._prefix}head:{log}"))

    def commit(self, log: str, parent: Head, state: bytes, writes: Writes) -> Head:
        head = successor(parent, state)
        key = f"{self._prefix}head:{log}"
        written = [self._inventory.key, key, *(self._prefix + t for t in writes if writes[t])]
        if self._checked and not self._inventory.check():
            self._inventory.take(self._connection.keys(self._prefix))
        with self._connection.guard(), self._redis.pipeline() as transaction:
            transaction.watch(key)
            require_parent(log, unpack_head(transaction.get(key)), parent)
            transaction.multi()
            if self._checked:
                transaction.eval(inventory.BEFORE_WRITING, len(written), *written)
            for table, changes in writes.items():
                for command in hash_commands(self._prefix + table, changes):
                    transaction.execute_command(*command)
            transaction.set(key, pack_head(head))
            if self._checked:
                transaction.eval(inventory.AFTER_WRITING, len(written), *written)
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
        inventory.clear(self._connection, self._prefix, [self._inventory])

    def close(self) -> None:
        self._connection.close()
