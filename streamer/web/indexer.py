"""Keeps the index in step with the store.

A listener names what changed, and only that is read again. With no listener, or after a replay or
a gap in its hearing, a moved head is all that is known, and every cluster is read again.
"""

import threading
import time
from collections.abc import Callable, Iterable

from streamer.domain.errors import StreamerError
from streamer.state.store import Head, Store
from streamer.state.tables import CLUSTER_LOG
from streamer.stores.damage import diagnosing
from streamer.web.dataset import Dataset, View
from streamer.web.entries import read_entries
from streamer.web.feed import Feed, Notice
from streamer.web.index import Index
from streamer.web.listener import Listener

# Searches wait while a page is written.
_PAGE = 250
_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 3


class Indexer:
    def __init__(self, dataset: Dataset, feed: Feed, listener: Listener | None) -> None:
        self.index = Index()
        self.ready = threading.Event()
        # The share of clusters that the first sweep has read.
        self.progress = 0.0
        self._dataset = dataset
        self._feed = feed
        self._listener = listener
        # Held from a page's reading to its writing, so that an older page never lands last.
        self._lock = threading.Lock()
        # Where the last sweep began, and which of the listener's connections has covered since.
        self._swept: tuple[Store, Head] | None = None
        self._connection = 0
        # Held from this process's own commit to `follow_own`, so that it does not start a sweep.
        self.writing = threading.Lock()

    def run(self, stop: threading.Event, say: Callable[[str], None]) -> None:
        if self._listener:
            self._listener.connected.wait(_CONNECT_SECONDS)
        failing = False
        while not stop.is_set():
            began = time.monotonic()
            try:
                view = self._dataset.view()
                with diagnosing(view.store):
                    behind = self._step(view, stop)
                    failing = False
            except StreamerError as error:
                if not failing:
                    say(f"warning: search is out of date for now: {error}")
                behind = True
                failing = True
                self._swept = None
            # Sweeps of a store that keeps changing take at most half of this thread's time.
            resting = behind and not (self._listener and self._listener.connected.is_set())
            rest = time.monotonic() - began if resting else 0
            stop.wait(_POLL_SECONDS + rest)

    def _step(self, view: View, stop: threading.Event) -> bool:
        """Returns whether it swept, and the store changed again meanwhile."""
        listener = self._listener
        connection = listener.connections if listener and listener.connected.is_set() else 0
        same_space = self._swept is not None and self._swept[0] is view.store
        covered = same_space and connection > 0 and connection == self._connection
        with self.writing:
            now = view.store, view.store.head(CLUSTER_LOG)
            sweeping = not covered and now != self._swept
            if sweeping:
                self._swept = now
        if sweeping:
            self._sweep(view, stop, announce=self.ready.is_set() and not connection)
        self._connection = connection
        if listener:
            clusters, records = listener.take()
            homes = view.reader.clusters_of(list(records))
            edited = {int(home[1:]) for home in homes if home} - clusters
            self.refresh(view, clusters | edited)
        return sweeping and view.store.head(CLUSTER_LOG) != now[1]

    def _sweep(self, view: View, stop: threading.Event, announce: bool) -> None:
        last = max(view.reader.cluster_state().last_cluster, self.index.last_number())
        for start in range(1, last + 1, _PAGE):
            if stop.is_set():
                return
            changed = self.refresh(view, range(start, min(start + _PAGE, last + 1)))
            if announce:
                self._feed.announce(
                    Notice(_event_type(old, new), cluster, new)
                    for cluster, (old, new) in changed.items()
                )
            self.progress = max(self.progress, start / (last + 1))
        self.progress = 1.0
        self.ready.set()

    def refresh(self, view: View, numbers: Iterable[int]) -> dict[str, tuple[int, int]]:
        """Read clusters again. Returns the old and the new size of each that changed."""
        ordered = sorted(numbers)
        changed: dict[int, tuple[int, int]] = {}
        for start in range(0, len(ordered), _PAGE):
            with self._lock:
                changed |= self.index.update(read_entries(view, ordered[start : start + _PAGE]))
        return {f"c{number}": sizes for number, sizes in changed.items()}

    def follow_own(self, view: View, before: Head, numbers: Iterable[int]) -> None:
        """Take in a commit that this process made on top of `before`, and spare a sweep."""
        after = view.store.head(CLUSTER_LOG)
        if self._swept == (view.store, before) and after.number == before.number + 1:
            self._swept = view.store, after
        self.refresh(view, numbers)


def _event_type(old_size: int, new_size: int) -> str:
    if not new_size:
        return "retired"
    return "updated" if old_size else "created"
