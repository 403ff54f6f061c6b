"""Keeps the data set's gauges current."""

from contextlib import suppress
from functools import cached_property

from streamer.domain.errors import StreamerError
from streamer.kafka.client.clients import Clients
from streamer.kafka.control import is_paused, open_root
from streamer.kafka.gaps import survey
from streamer.kafka.inputs import input_streams, lag
from streamer.kafka.positions import losses, lost_input
from streamer.kafka.roles import REPLAY
from streamer.kafka.worker import metrics
from streamer.stages.reader import Reader
from streamer.state.store import Store
from streamer.stores.lease import is_held
from streamer.stores.open import live_space, open_space

GAUGE_SECONDS = 5.0


class Gauges:
    """Its stores stay open for the life of the worker.

    A closed Redis client is a cycle with large buffers. A steady stream frees what it allocates, so
    it would not start a collection for hours.
    """

    def __init__(self, clients: Clients) -> None:
        self._clients = clients
        self._live: tuple[str, Store] | None = None

    def measure(self) -> None:
        """While a server is away, they keep their last values."""
        with suppress(StreamerError):
            reader = Reader(self._store())
            state = reader.cluster_state()
            metrics.RECORDS.set(state.records)
            metrics.CLUSTERS.set(state.clusters)
            metrics.PAUSED.set(is_paused(self._root))
            streams = input_streams(self._clients)
            found = survey(self._clients, streams, lambda: reader.match_state().positions)
            metrics.LAG.set(lag(found.spans, state.positions))
            # A store that is being rebuilt has forgotten what it read before the input expired.
            if not is_held(self._root, REPLAY):
                metrics.LOST_INPUT.set(lost_input(found.after))
                metrics.LOSSES.set(len(losses(found.after)))

    @cached_property
    def _root(self) -> Store:
        return open_root(self._clients)

    def _store(self) -> Store:
        config = self._clients.config
        space = live_space(self._root)
        if self._live and self._live[0] != space:
            self._live[1].close()
            self._live = None
        self._live = self._live or (space, open_space(config.store.url, config.name, space))
        return self._live[1]
