"""Opens a store by its address."""

from pathlib import Path

from streamer.domain.errors import InputError
from streamer.stages.store import Store
from streamer.stores.memory import MemoryStore
from streamer.stores.sqlite import SqliteStore


def open_space(address: str | None, name: str, space: str = "") -> Store:
    """A Redis URL, a SQLite file, or memory for None. `space` is a separate store within it."""
    if address is None:
        return MemoryStore()
    if "://" not in address:
        return SqliteStore(Path(address), space)
    scheme = address.partition("://")[0]
    if scheme not in ("redis", "rediss", "unix"):
        raise InputError(f"a store cannot be a {scheme}:// URL; give a redis:// URL or a file")
    from streamer.stores.redis import RedisStore
    from streamer.stores.redis_client import Connection

    return RedisStore(Connection(address), f"streamer:{name}:{space}:")


def open_store(address: str | None, name: str) -> Store:
    """The store that serves the data set now: its first space, or the one a replay switched to."""
    root = open_space(address, name)
    space = live_space(root)
    if not space:
        return root
    root.close()
    return open_space(address, name, space)


def live_space(root: Store) -> str:
    return root.head("live").state.decode()
