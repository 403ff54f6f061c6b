"""Takes erased values out of a store's files, in which deleting a row leaves traces.

The commit that erases a record also notes that a purge is due. The note is removed only after the
purge, so one that was interrupted is done by the next writer.
"""

from streamer.stages.reader import Reader
from streamer.state.store import Store
from streamer.state.tables import UNPURGED
from streamer.stores.sqlite import SqliteStore

_LOG = "purge"


def purge(store: Store) -> bool:
    """False if a reader keeps the traces in place. A Redis server's files are out of reach."""
    return store.purge() if isinstance(store, SqliteStore) else True


def purge_erased(store: Store) -> bool:
    """Purge if one is due. A service must first have published every job that it has applied."""
    jobs = [key for page in store.scan(UNPURGED) for key, _ in page]
    if not jobs:
        return True
    # Until a job is applied, the profiles of its records are still stored.
    last = Reader(store).cluster_state().job
    applied = [job for job in jobs if int(job) <= last]
    if not (applied and purge(store)):
        return False
    store.commit(_LOG, store.head(_LOG), b"", {UNPURGED: dict.fromkeys(applied)})
    return True
