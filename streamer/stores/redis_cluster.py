"""A store on Redis Cluster, where no command can span servers.

Rows are spread over *shards*, each a set of keys with one hash tag, and so on one server. A commit
is made atomic by a write-ahead journal:

1. One script swaps the head, and stores the commit's writes beside it as the *journal*. From then
   on the commit has been made, whatever crashes.
2. The journal is applied to each shard, by the committer or by whoever next reads the head. So
   nobody is given a head whose writes cannot be read.
3. A shard notes the last commit that it applied, and takes only that commit's successor. So it
   applies each once, and a shard that lost writes in a failover is noticed.
4. The journal is deleted.
"""

import time
from collections.abc import Iterator, Sequence
from typing import Any
from zlib import crc32

from streamer.domain.errors import ConflictError, StaleStoreError
from streamer.state.store import Head, Writes
from streamer.state.tables import pack, unpack
from streamer.stores import inventory
from streamer.stores.heads import pack_head, require_parent, successor, unpack_head
from streamer.stores.redis_client import Connection, hash_commands

SHARDS = 32

# KEYS is the head. ARGV is the parent's token, the commit's, the packed head and the journal.
# With a second key, it also tells the only shard that this commit is the next to apply.
_SWAP = """
if (redis.call('HGET', KEYS[1], 'token') or '') ~= ARGV[1] then return 0 end
redis.call('HSET', KEYS[1], 'token', ARGV[2], 'head', ARGV[3], 'journal', ARGV[4])
if KEYS[2] then redis.call('SET', KEYS[2], ARGV[1]) end
return 1
"""
# KEYS is the inventory, the note of the last commit applied, the key of each command, and any
# others to compare. ARGV is the parent's token, the commit's, and how many keys change after the
# first two. Then for each command come its name, its number of arguments, and those arguments.
_APPLY = (
    inventory.FUNCTIONS
    + """
local applied = redis.call('GET', KEYS[2]) or ''
if applied == ARGV[2] then return compare() end
if applied ~= ARGV[1] then return false end
local found = before_writing()
redis.call('SET', KEYS[2], ARGV[2])
local at = 4
local i = 3
while at <= #ARGV do
  local last = at + 1 + tonumber(ARGV[at + 1])
  redis.call(ARGV[at], KEYS[i], unpack(ARGV, at + 2, last))
  at = last + 1
  i = i + 1
end
if found[1] == 1 then for changed = 2, 2 + tonumber(ARGV[3]) do note(KEYS[changed]) end end
return found
"""
)
_FINISH = """
if redis.call('HGET', KEYS[1], 'token') == ARGV[1] then redis.call('HDEL', KEYS[1], 'journal') end
"""


class RedisClusterStore:
    def __init__(self, connection: Connection, prefix: str, checked: bool) -> None:
        """A `checked` store notices lost writes and lost keys. Any other has a single shard."""
        shards = SHARDS if checked else 1
        self._connection = connection
        self._redis: Any = connection.client
        self._prefix = prefix
        self._shards = [f"{prefix}{{{prefix}{shard}}}:" for shard in range(shards)]
        self._checked = checked
        self._inventories = {
            shard: inventory.Inventory(connection, shard) for shard in self._shards
        }
        # A commit checks every shard. These times are for a reader that makes none.
        self._next_check: dict[str, float] = {}
        self._next_inventory_check = 0.0

    def _check_inventories(self) -> None:
        if self._checked:
            for one in self._inventories.values():
                one.check()
        self._next_inventory_check = time.monotonic() + inventory.SECONDS_BETWEEN_CHECKS

    def _check_now_and_then(self) -> None:
        if time.monotonic() > self._next_inventory_check:
            self._check_inventories()

    def _shard_of(self, key: bytes) -> str:
        return self._shards[crc32(key) % len(self._shards)]

    def get(self, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
        self._check_now_and_then()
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
        self._check_inventories()

    def head(self, log: str) -> Head:
        self._check_now_and_then()
        with self._connection.guard():
            row, journal = self._redis.hmget(self._head_key(log), ["head", "journal"])
            head = unpack_head(row)
            if journal:
                self._apply(log, head, *unpack(journal))
            elif self._checked and time.monotonic() > self._next_check.get(log, 0):
                self._check_shards(log, head)
                self._next_check[log] = time.monotonic() + inventory.SECONDS_BETWEEN_CHECKS
        return head

    def _check_shards(self, log: str, head: Head) -> None:
        """Raise if a shard has lost commits that it once applied."""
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
        head = successor(parent, state)
        journal = pack((parent.token, writes))
        keys = [self._head_key(log)]
        if not self._checked:
            keys.append(f"{self._shards[0]}applied:{log}")
        with self._connection.guard():
            swap = (*keys, parent.token, head.token, pack_head(head), journal)
            if not self._redis.eval(_SWAP, len(keys), *swap):
                raise ConflictError(f"another process is writing to the store's {log} log")
            self._apply(log, head, parent.token, writes)
        return head

    def _apply(self, log: str, head: Head, parent: bytes, writes: Writes) -> None:
        by_shard: dict[str, dict[str, dict[bytes, bytes | None]]] = {s: {} for s in self._shards}
        for table, changes in writes.items():
            for key, value in changes.items():
                by_shard[self._shard_of(key)].setdefault(table, {})[key] = value
        void = []
        for shard, tables in by_shard.items():
            found = self._apply_to(shard, log, (parent, head.token), tables)
            if found is None:
                self._require_superseded(log, head)
                return
            if self._checked and not self._inventories[shard].check(found):
                void.append(self._inventories[shard])
        present = self._connection.keys(self._prefix) if void else []
        for one in void:
            one.take(present)
        self._redis.eval(_FINISH, 1, self._head_key(log), head.token)

    def _apply_to(
        self, shard: str, log: str, tokens: tuple[bytes, bytes], writes: Writes
    ) -> inventory.Comparison | None:
        """None if the shard has applied neither the commit's parent nor the commit itself."""
        changed = []
        commands: list[object] = []
        for table, changes in writes.items():
            for command, key, *arguments in hash_commands(shard + table, changes):
                changed.append(key)
                commands += [command, len(arguments), *arguments]
        if shard == self._shards[0]:
            changed.append(self._head_key(log))
        own = self._inventories[shard]
        keys = [own.key, f"{shard}applied:{log}", *changed, *own.listed]
        given = (*keys, *tokens, len(changed), *commands)
        found: inventory.Comparison | None = self._redis.eval(_APPLY, len(keys), *given)
        return found

    def _head_key(self, log: str) -> str:
        return f"{self._shards[0]}head:{log}"

    def replace(self, table: str, key: bytes, value: bytes) -> None:
        self._connection.replace(self._shard_of(key) + table, key, value)

    def lease(self, name: str, holder: str, seconds: float) -> bool:
        return self._connection.lease(f"{self._shards[0]}lease:{name}", holder, seconds)

    def clear(self) -> None:
        inventory.clear(self._connection, self._prefix, list(self._inventories.values()))

    def close(self) -> None:
        self._connection.close()
