"""The latest changes, and each cluster's merges and splits. Neither holds field values."""

import threading
import time
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from streamer.domain.events import Event

_RECENT = 200
_KEPT_PER_CLUSTER = 50


class Notice(NamedTuple):
    """`time` is when the server saw the change, if it happened while the server ran."""

    type: str
    cluster: str
    size: int
    origins: tuple[str, ...] = ()
    destinations: tuple[str, ...] = ()
    time: float | None = None

    @classmethod
    def of(cls, event: Event) -> "Notice":
        return cls(event.type, event.cluster, event.size, event.from_, event.into)


class Feed:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._recent: deque[tuple[int, Notice]] = deque(maxlen=_RECENT)
        self._count = 0
        self._moves: dict[str, list[Notice]] = {}

    def announce(self, notices: Iterable[Notice]) -> None:
        timed = [notice._replace(time=time.time()) for notice in notices]
        with self._lock:
            self._recent.extend(enumerate(timed, self._count + 1))
            self._count += len(timed)
        self.remember(timed)

    def remember(self, notices: Iterable[Notice]) -> None:
        """Note those in which records passed between clusters."""
        for notice in notices:
            if notice.origins or notice.destinations:
                with self._lock:
                    moves = self._moves.setdefault(notice.cluster, [])
                    moves.append(notice)
                    del moves[:-_KEPT_PER_CLUSTER]

    def since(self, number: int) -> tuple[int, list[tuple[int, Notice]]]:
        """The last notice's number, and the recent ones after `number`."""
        with self._lock:
            return self._count, [pair for pair in self._recent if pair[0] > number]

    def moves(self, cluster: str) -> list[Notice]:
        with self._lock:
            return list(self._moves.get(cluster, ()))
