"""Takes erased values out of a store's files, in which deleting a row leaves traces.

The commit that erases a record also notes that a purge is due. The note is removed only after the
purge, so one that was interrupted is done by the next writer.
"""

import time

from streamer.stages.reader import Reader
from streamer.state.store import Store
from streamer.state.tables import UNPURGED
from streamer.stores.sqlite import SqliteStore

_LOG = "purge"
# A purge holds up other writes while it waits for a reader.
_SECONDS_BETWEEN_TRIES = 30


def purge(store: Store) -> bool:
    """False if a reader keeps the traces in place. A Redis server's files are out of reach."""
    return store.purge() if isinstance(store, SqliteStore) else True


def is_purge_due(store: Store) -> bool:
    return any(store.scan(UNPURGED))


def purge_erased(store: Store) -> bool:
    """Purge what the applied jobs have erased. False if a reader prevents it."""
    jobs = [key for page in store.scan(UNPURGED) for key, _ in page]
    if not jobs:
        return True
    # Until a job is applied, the profiles of its records are still stored.
    last = Reader(store).cluster_state().job
    applied = [job for job in jobs if int(job) <= last]
    if not applied:
        return True
    if not purge(store):
        return False
    store.commit(_LOG, store.head(_LOG), b"", {UNPURGED: dict.fromkeys(applied)})
    return True


class Purger:
    """Purges for a service's writer, which must have published every job that it has applied."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._next_try = 0.0

    def step(self) -> None:
        if time.monotonic() >= self._next_try and not purge_erased(self._store):
            self._next_try = time.monotonic() + _SECONDS_BETWEEN_TRIES
