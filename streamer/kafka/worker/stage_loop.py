"""Runs a stage in a thread, starting it over after each fault.

A stage keeps nothing that the store and the topics cannot give back. So the one remedy for a
lost connection, a rebalance, a takeover or a new model is a new *session*.
"""

import threading
import time
from abc import ABC, abstractmethod

from streamer.domain.errors import ConflictError, UnavailableError
from streamer.kafka.client.clients import Clients
from streamer.kafka.worker import metrics
from streamer.kafka.worker.logs import log
from streamer.stages.match.stage import PositionError
from streamer.state.setup import Setup

_RETRY_SECONDS = 1.0
_REPEAT_WARNING_SECONDS = 60
_STUCK_SECONDS = 600


class Stopped(Exception):
    """Unwinds a stage that has been told to stop."""


class StageLoop(ABC):
    name: str

    def __init__(self, setup: Setup, stop: threading.Event) -> None:
        self.setup = setup
        self.clients = Clients(setup.config)
        self.problem: str | None = "starting"
        self._stop = stop
        self._beat = time.monotonic()

    @abstractmethod
    def session(self) -> None:
        """Work until something changes that calls for a fresh start."""

    def run(self) -> None:
        threading.current_thread().name = self.name
        warned = float("-inf")
        while not self._stop.is_set():
            try:
                self.session()
            except Stopped:
                return
            except (UnavailableError, ConflictError, PositionError) as error:
                if (
                    str(error) != self.problem
                    or time.monotonic() - warned > _REPEAT_WARNING_SECONDS
                ):
                    log.warning("%s (retrying)", error)
                    warned = time.monotonic()
                self.report(str(error))
                self._stop.wait(_RETRY_SECONDS)
            metrics.RESTARTS.labels(self.name).inc()

    def report(self, problem: str | None) -> None:
        self.problem, self._beat = problem, time.monotonic()
        metrics.READY.labels(self.name).set(problem is None)

    def tick(self, seconds: float = 0) -> None:
        """Show the watchdog progress, and rest. Raises `Stopped` when it is time to."""
        self._beat = time.monotonic()
        if self._stop.wait(seconds):
            raise Stopped

    def is_stuck(self) -> bool:
        return time.monotonic() - self._beat > _STUCK_SECONDS
