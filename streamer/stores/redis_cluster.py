"""A store on Redis Cluster, where no command can span servers.

Rows are spread over hash-tagged shards. A commit takes effect in one step, by swapping the head
and storing a journal of its writes beside it. The journal is then applied to each shard, by the
committer or by whoever next reads the head. A shard remembers the last commit that it applied, so
it applies each once, and one that lost writes in a failover is noticed.
"""

import time
from collections.abc import Iterator, Sequence
from typing import Any
from zlib import crc32

from streamer.domain.errors import ConflictError, StaleStoreError
from streamer.state.store import Head, Writes
from streamer.state.tables import pack, unpack
from streamer.stores.heads import pack_head, require_parent, successor, unpack_head
from streamer.stores.redis_client import Connection, hash_commands

SHARDS = 32
# A commit checks every shard. This is for a reader that makes none.
_SECONDS_BETWEEN_CHECKS = 1.0

_SWAP = """
if (redis.call('HGET', KEYS[1], 'token') or '') ~= ARGV[1] then return 0 end
redis.call('HSET', KEYS[1], 'token', ARGV[2], 'head', ARGV[3], 'journal', ARGV[4])
return 1
"""
# ARGV is the parent's token and the commit's, then for each table: command, count, arguments.
_APPLY = """
local applied = redis.call('GET', KEYS[1]) or ''
if applied == ARGV[2] then return 1 end
if applied ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
local at = 3
for i = 2, #KEYS do
  local last = at + 1 + tonumber(ARGV[at + 1])
  redis.call(ARGV[at], KEYS[i], unpack(ARGV, at + 2, last))
  at = last + 1
end
return 1
"""
_FINISH = """
if redis.call('HGET', KEYS[1], 'token') == ARGV[1] then redis.call('HDEL', KEYS[1], 'journal') end
"""


class RedisClusterStore:
    def __init__(self, connection: Connection, prefix: str, shards: int) -> None:
        self._connection = connection
        self._redis: Any = connection.client
        self._prefix = prefix
        self._shards = [f"{prefix}{{{prefix}{shard}}}:" for shard in range(shards)]
        self._next_check: dict[str, float] = {}

    def _shard_of(self, key: bytes) -> str:
        return self._shards[crc32(key) % len(self._shards)]

    def get(self, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
        wanted: dict[str, list[bytes]] = {}
        for key in keys:
            wanted.setdefault(self._shard_of(key), []).append(key)
        found: dict[bytes, bytes | None] = {}
        with self._connection.guard():
            pipeline = self._redis.pipeline()
            for shard, some in wanted.items():
                pipeline.hmget(shard + table, some)
            for some, values in zip(wanted.values(), pipeline.execute(), strict=True):
                found.update(zip(some, values, strict=True))
        return [found[key] for key in keys]

    def scan(self, table: str) -> Iterator[list[tuple[bytes, bytes]]]:
        for shard in self._shards:
            yield from self._connection.scan(shard + table)

    def head(self, log: str) -> Head:
        with self._connection.guard():
            row, journal = self._redis.hmget(self._head_key(log), ["head", "journal"])
            head = unpack_head(row)
            if journal:
                self._apply(log, head, *unpack(journal))
            elif time.monotonic() > self._next_check.get(log, 0):
                self._check(log, head)
                self._next_check[log] = time.monotonic() + _SECONDS_BETWEEN_CHECKS
        return head

    def _check(self, log: str, head: Head) -> None:
        pipeline = self._redis.pipeline()
        for shard in self._shards:
            pipeline.get(f"{shard}applied:{log}")
        if any((token or b"") != head.token for token in pipeline.execute()):
            self._require_superseded(log, head)

    def _require_superseded(self, log: str, head: Head) -> None:
        """A shard may differ from a head only because another process has made the next commit."""
        if (self._redis.hget(self._head_key(log), "token") or b"") == head.token:
            raise StaleStoreError(f"a server of Redis at {self._connection.address} lost writes")

    def commit(self, log: str, parent: Head, state: bytes, writes: Writes) -> Head:
        require_parent(log, self.head(log), parent)
        head, journal = successor(parent, state), pack((parent.token, writes))
        with self._connection.guard():
            swap = (self._head_key(log), parent.token, head.token, pack_head(head), journal)
            if not self._redis.eval(_SWAP, 1, *swap):
                raise ConflictError(f"another process is writing to the store's {log} log")
            self._apply(log, head, parent.token, writes)
        return head

    def _apply(self, log: str, head: Head, parent: bytes, writes: Writes) -> None:
        by_shard: dict[str, dict[str, dict[bytes, bytes | None]]] = {s: {} for s in self._shards}
        for table, changes in writes.items():
            for key, value in changes.items():
                by_shard[self._shard_of(key)].setdefault(table, {})[key] = value
        for shard, tables in by_shard.items():
            keys, arguments = [f"{shard}applied:{log}"], [parent, head.token]
            for table, changes in tables.items():
                for command, name, *rest in hash_commands(shard + table, changes):
                    keys.append(name)
                    arguments += [command, len(rest), *rest]  # type: ignore[list-item]
            if not self._redis.eval(_APPLY, len(keys), *keys, *arguments):
                self._require_superseded(log, head)
                return
        self._redis.eval(_FINISH, 1, self._head_key(log), head.token)

    def _head_key(self, log: str) -> str:
        return f"{self._shards[0]}head:{log}"

    def replace(self, table: str, key: bytes, value: bytes) -> None:
        self._connection.replace(self._shard_of(key) + table, key, value)

    def lease(self, name: str, holder: str, seconds: float) -> bool:
        return self._connection.lease(f"{self._shards[0]}lease:{name}", holder, seconds)

    def clear(self) -> None:
        self._connection.clear(self._prefix)

    def close(self) -> None:
        self._connection.close()
