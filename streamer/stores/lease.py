"""Leases, which let one process at a time do a job. Commits, not leases, keep the data safe."""

import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Self

from streamer.domain.errors import StreamerError
from streamer.state.store import Store

LEASE_SECONDS = 5.0
_RENEWALS_PER_TERM = 5
_TURN_SECONDS = 3.0
_TURN_RETRY_SECONDS = 0.002


class Lease:
    """Once taken, a thread renews it until the `with` block ends or this process stops running."""

    def __init__(self, store: Store, name: str, seconds: float = LEASE_SECONDS) -> None:
        self._seconds = seconds
        self._store = store
        self._name = name
        self._holder = secrets.token_hex(8)
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._keep_renewing, daemon=True)
        self.held = False

    def take(self) -> bool:
        if self._store.lease(self._name, self._holder, self._seconds):
            self.held = True
            self._renewer.start()
        return self.held

    def renew(self) -> bool:
        """Whether it is still this holder's. One that lapsed is, unless another now holds it."""
        self.held = self.held and self._store.lease(self._name, self._holder, self._seconds)
        return self.held

    def _keep_renewing(self) -> None:
        while self.held and not self._released.wait(self._seconds / _RENEWALS_PER_TERM):
            with suppress(StreamerError):
                self.renew()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._released.set()
        if self._renewer.is_alive():
            self._renewer.join()
        if self.held:
            with suppress(StreamerError):
                self._store.lease(self._name, self._holder, 0)


def is_held(store: Store, name: str) -> bool:
    # Only a lease that is free can be given up by nobody.
    return not store.lease(name, "", 0)


@contextmanager
def turn(store: Store, name: str) -> Iterator[None]:
    """Wait for a short lease, and hold it for the block."""
    with Lease(store, name, _TURN_SECONDS) as lease:
        while not lease.take():
            time.sleep(_TURN_RETRY_SECONDS)
        yield
