"""Notices a Redis key that was evicted or deleted, which would otherwise read as an empty table.

Beside the keys of a store, or of one of its shards, lies their *inventory*: a hash that gives the
size of each table and the commit of each log. The rules are:

1. A commit compares the keys that it writes with the inventory, writes, and notes them again, all
   in one atomic step. A difference is noted for good, so no later write can hide it.
2. Every key is compared before a commit is reported as made, so nothing that was computed from a
   missing table is published. A reader compares them once a second.
3. An inventory is *void* if it is missing, or if a log has moved on without it, as under an earlier
   version of streamer. That proves no loss. The next commit takes the inventory afresh.
"""

from collections.abc import Iterable, Sequence

from streamer.domain.errors import StaleStoreError
from streamer.stores.redis_client import Connection

SECONDS_BETWEEN_CHECKS = 1.0

# For scripts whose KEYS[1] is an inventory. Redis wants every key of a script to be declared.
FUNCTIONS = """
local function measure(key)
  local kind = redis.call('TYPE', key).ok
  -- A log's first bytes hold its commit's random token.
  if kind == 'string' then return 'at ' .. redis.call('GETRANGE', key, 0, 15) end
  if kind ~= 'hash' then return false end
  -- A head on Redis Cluster gains and loses its journal, so its size means nothing.
  if string.find(key, '}:head:', 1, true) then return 'present' end
  return tostring(redis.call('HLEN', key))
end

local function note(key)
  local size = measure(key)
  if size then redis.call('HSET', KEYS[1], key, size) else redis.call('HDEL', KEYS[1], key) end
end

-- Returns whether the inventory is valid, a lost key or '', and whether all its keys are declared.
local function compare()
  local lost = redis.call('HGET', KEYS[1], 'lost')
  if not lost then return {0, '', 1} end
  local compared = {}
  local unseen = redis.call('HLEN', KEYS[1]) - 1
  for i = 2, #KEYS do
    local noted = not compared[KEYS[i]] and redis.call('HGET', KEYS[1], KEYS[i])
    if noted then
      compared[KEYS[i]] = true
      unseen = unseen - 1
      local size = measure(KEYS[i])
      if size ~= noted then
        if size and string.sub(size, 1, 3) == 'at ' then return {0, '', 1} end
        lost = KEYS[i]
      end
    end
  end
  return {1, lost, unseen == 0 and 1 or 0}
end

local function before_writing()
  local found = compare()
  if found[1] == 0 then redis.call('DEL', KEYS[1])
  elseif found[2] ~= '' then redis.call('HSET', KEYS[1], 'lost', found[2]) end
  return found
end
"""
BEFORE_WRITING = FUNCTIONS + "before_writing()"
AFTER_WRITING = (
    FUNCTIONS
    + """
if redis.call('EXISTS', KEYS[1]) == 0 then return end
for i = 2, #KEYS do note(KEYS[i]) end
"""
)
_COMPARE = FUNCTIONS + "return compare()"
_TAKE = (
    FUNCTIONS
    + """
if compare()[1] == 1 then return end
redis.call('DEL', KEYS[1])
redis.call('HSET', KEYS[1], 'lost', '')
for i = 2, #KEYS do note(KEYS[i]) end
"""
)

# What the scripts' `compare` returns.
Comparison = tuple[int, bytes, int]


class Inventory:
    """That of the keys which start with `prefix`. They must all be on one server."""

    def __init__(self, connection: Connection, prefix: str) -> None:
        self._connection = connection
        self._prefix = prefix
        self.key = f"{prefix}inventory"
        # The keys that it was last seen to list.
        self.listed: list[str] = []

    def check(self, found: Comparison | None = None) -> bool:
        """Raise if a key is lost, and return whether the inventory is valid.

        `found` saves a call, if a script has just compared the listed keys.
        """
        client = self._connection.client
        with self._connection.guard():
            while True:
                keys = [self.key, *self.listed]
                valid, lost, complete = found or client.eval(_COMPARE, len(keys), *keys)
                if complete:
                    break
                found = None
                self.listed = [key.decode() for key in client.hkeys(self.key) if key != b"lost"]
        if lost:
            raise StaleStoreError(
                f"Redis at {self._connection.address} has lost all or part of the key "
                f"{lost.decode()}; a worker or `streamer replay` rebuilds a service's store, and "
                "any other must be emptied and filled again"
            )
        return bool(valid)

    def take(self, present: Iterable[str]) -> None:
        """Replace a void inventory with one of those `present` keys that are its own."""
        unlisted = (self.key, f"{self._prefix}lease:")
        own = [k for k in present if k.startswith(self._prefix) and not k.startswith(unlisted)]
        with self._connection.guard():
            self._connection.client.eval(_TAKE, 1 + len(own), self.key, *own)


def clear(connection: Connection, prefix: str, inventories: Sequence[Inventory]) -> None:
    """Delete a store. Its inventories go first, so that no reader takes this for a loss."""
    with connection.guard():
        for key in [*(inventory.key for inventory in inventories), *connection.keys(prefix)]:
            connection.client.unlink(key)
