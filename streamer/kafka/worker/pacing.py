"""When a match worker takes its next messages."""

import time
from collections.abc import Callable
from typing import Any

from streamer.kafka.client.reading import is_data
from streamer.stages.reader import Reader
from streamer.state.tables import MATCH_LOG

# Backpressure: matching runs at most this many batches ahead of the cluster writer.
JOBS_AHEAD = 4
# A job costs the broker a transaction however little it holds. So part-filled ones are this far
# apart, which leaves the servers time in hand for a burst.
PACE_SECONDS = 0.06
# While its job waits for the writer, another would only queue behind it, and solve the same large
# components again. So a worker that is keeping up lets changes gather, for up to this long.
GATHER_SECONDS = 1.0
_LINGER_SECONDS = 0.02
_WAIT_SECONDS = 0.005
# With so many jobs ahead of it the writer will not run dry, so it need not be asked often.
_FULL_SECONDS = 0.1


class Pacer:
    def __init__(
        self,
        reader: Reader,
        batch_size: int,
        rest: Callable[[float], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._reader = reader
        self._size = batch_size
        self._rest = rest
        self._clock = clock
        self._polled = clock()
        self._behind = False

    def has_room(self) -> bool:
        """Whether the writer is near enough for another job."""
        return self._reader.store.head(MATCH_LOG).number - self._written() < JOBS_AHEAD

    def take(self, consumer: Any) -> list[Any]:
        """The next messages. None are taken while the writer is too far behind."""
        if not self.has_room():
            self._rest(_FULL_SECONDS)
            return []
        until_due = max(0, self._polled + PACE_SECONDS - self._clock())
        found = consumer.consume(self._size, until_due)
        if not found:
            found = consumer.consume(self._size, _LINGER_SECONDS)
        messages = list(filter(is_data, found))
        if messages:
            self._polled = self._clock()
        self._behind = len(messages) >= self._size
        return messages

    def after(self, job: int) -> None:
        """Wait for the writer to apply `job`, unless more messages are waiting."""
        deadline = self._clock() + GATHER_SECONDS
        while not self._behind and self._written() < job and self._clock() < deadline:
            self._rest(_WAIT_SECONDS)

    def _written(self) -> int:
        return self._reader.cluster_state().job
