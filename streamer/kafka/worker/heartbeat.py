"""Keeps telling the store how this worker's stages are. `kafka/health.py` has the rules."""

import threading
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Self

from streamer.domain.errors import StreamerError
from streamer.kafka import health
from streamer.kafka.client.clients import Clients
from streamer.kafka.control import open_root
from streamer.kafka.worker.logs import log
from streamer.kafka.worker.stage_loop import StageLoop
from streamer.state.store import Store

_BEAT_SECONDS = 1.0


class Heartbeat:
    """Beats in a thread of its own for the length of a `with` block."""

    def __init__(self, clients: Clients, worker: str, stages: Sequence[StageLoop]) -> None:
        self._clients = clients
        self._worker = worker
        self._stages = stages
        self._failing: set[str] = set()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="heartbeat", daemon=True)

    def __enter__(self) -> Self:
        with closing(open_root(self._clients)) as root:
            for stage in self._stages:
                # In a crash loop each new worker would otherwise look healthy until it crashed.
                inherited = health.stage_fault(root, stage.name)
                if inherited:
                    stage.fail(inherited.cause)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        with suppress(StreamerError), closing(open_root(self._clients)) as root:
            for stage in self._stages:
                health.announce_stop(root, stage.name, stage.fault)

    def _run(self) -> None:
        while not self._stop.is_set():
            try:
                with closing(open_root(self._clients)) as root:
                    while not self._stop.is_set():
                        self._beat(root)
                        self._stop.wait(_BEAT_SECONDS)
            except StreamerError as error:
                # An idle stage writes nothing, so it would not notice that it cannot.
                if any(stage.problem is None for stage in self._stages):
                    log.warning("%s (retrying)", error)
                self._set_store_fault(str(error))
                self._stop.wait(_BEAT_SECONDS)

    def _beat(self, root: Store) -> None:
        health.announce_worker(root, self._worker)
        for stage in self._stages:
            fault = stage.fault
            if fault:
                self._failing.add(stage.name)
            elif stage.name in self._failing:
                health.withdraw_fault(root, stage.name)
                self._failing.remove(stage.name)
            health.announce_stage(root, stage.name, fault)
        self._set_store_fault(None)

    def _set_store_fault(self, cause: str | None) -> None:
        for stage in self._stages:
            stage.store_fault = cause
