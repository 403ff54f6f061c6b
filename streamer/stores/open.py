"""Opens a store by its address.

An address holds several *spaces*, each a whole store, so that a replay can build beside the live
one. The root space says which is live.
"""

import shutil
from contextlib import closing
from pathlib import Path

from streamer.domain.errors import InputError
from streamer.state.store import Store
from streamer.stores.memory import MemoryStore
from streamer.stores.sqlite import SqliteStore

ROOT = "root"
_LIVE_LOG = "live"
_REDIS_SCHEMES = ("redis", "rediss", "unix", "redis+sentinel", "rediss+sentinel")


def is_file(address: str) -> bool:
    return "://" not in address


def is_missing(address: str) -> bool:
    """Whether opening this address would create a file."""
    return is_file(address) and not Path(address).exists()


def open_space(address: str | None, name: str, space: str = "") -> Store:
    """A Redis URL, a SQLite file, or memory for None."""
    if address is None:
        return MemoryStore()
    if is_file(address):
        return SqliteStore(Path(address), space)
    scheme = address.partition("://")[0]
    if scheme not in _REDIS_SCHEMES:
        raise InputError(f"a store cannot be a {scheme}:// URL; give a redis:// URL or a file")
    from streamer.stores.redis import RedisStore
    from streamer.stores.redis_client import Connection
    from streamer.stores.redis_cluster import RedisClusterStore

    connection = Connection(address)
    prefix = f"streamer:{name}:{space}:"
    # Nothing rebuilds the root space. Workers write again whatever is missing from it.
    checked = space != ROOT
    if connection.is_cluster:
        return RedisClusterStore(connection, prefix, checked)
    return RedisStore(connection, prefix, checked)


def open_store(address: str | None, name: str) -> Store:
    """The space that serves the data set now."""
    with closing(open_space(address, name, ROOT)) as root:
        return open_space(address, name, live_space(root))


def live_space(root: Store) -> str:
    return root.head(_LIVE_LOG).state.decode()


def make_live(root: Store, space: str) -> None:
    head = root.head(_LIVE_LOG)
    if head.state.decode() != space:
        root.commit(_LIVE_LOG, head, space.encode(), {})


def free_bytes(address: str) -> int | None:
    """How much more the store can hold, if it has a limit."""
    if is_file(address):
        return shutil.disk_usage(Path(address).resolve().parent).free
    from streamer.stores.redis_client import Connection

    with closing(Connection(address)) as connection:
        return connection.free_bytes()
