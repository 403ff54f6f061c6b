"""Everything that a running server holds, and what a handler is given of it."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from streamer.app.stores import is_served, open_used
from streamer.domain.config import Config
from streamer.domain.records import RecordId
from streamer.kafka.client.clients import Clients
from streamer.stores.damage import diagnosing
from streamer.web.dataset import Dataset, View
from streamer.web.feed import Feed
from streamer.web.holds import Holds
from streamer.web.indexer import Indexer
from streamer.web.kept import KeptDecisions
from streamer.web.listener import Listener

_STOP_SECONDS = 2


class Reference:
    """A clustering that the user supplies, to compare ours with."""

    def __init__(self, labels: Mapping[RecordId, str]) -> None:
        self.labels = labels
        self.members: defaultdict[str, list[RecordId]] = defaultdict(list)
        for record, label in labels.items():
            self.members[label].append(record)
        self.sourced = any(record.source for record in labels)

    def label(self, record: RecordId) -> str | None:
        """A file with no source column names records by id alone."""
        return self.labels.get(record if self.sourced else RecordId("", record.id))


@dataclass
class Site:
    name: str
    dataset: Dataset
    feed: Feed
    indexer: Indexer
    # None unless a service feeds the store.
    listener: Listener | None
    reference: Reference | None
    # None unless the store ends with the server.
    kept: KeptDecisions | None
    holds: Holds = field(default_factory=Holds)


class Call(NamedTuple):
    site: Site
    view: View
    may_write: bool
    # The name of the caller's token, or "".
    steward: str


@contextmanager
def open_site(
    config: Config,
    labels: Mapping[RecordId, str] | None,
    kept: KeptDecisions | None,
    say: Callable[[str], None],
) -> Iterator[Site]:
    """Open the store that `config` names, and follow it in the background."""
    address = config.store.url
    with closing(open_used(address, config.name)[0]) as store, diagnosing(store):
        served = is_served(store)
    dataset = Dataset(address, config.name)
    feed = Feed()
    stop = threading.Event()
    listener = Listener(Clients(config), feed, say) if served else None
    indexer = Indexer(dataset, feed, listener)
    threads = [threading.Thread(target=indexer.run, args=(stop, say), daemon=True)]
    if listener:
        threads.append(threading.Thread(target=listener.run, args=(stop,), daemon=True))
    for thread in threads:
        thread.start()
    try:
        reference = None if labels is None else Reference(labels)
        yield Site(config.name, dataset, feed, indexer, listener, reference, kept)
    finally:
        stop.set()
        for thread in threads:
            thread.join(_STOP_SECONDS)
        dataset.close()
