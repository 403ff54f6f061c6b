"""Leases, which let one process at a time do a job.

A process that is suspended loses its lease without knowing, and may wake in the middle of a write.
So a lease only spares wasted work. The data is kept safe by commits, which name their parent.
"""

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
# A turn covers one commit, and a worker that dies in its turn holds up the others for this long.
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
    # Giving it up under no name is refused if anyone holds it, and otherwise changes nothing.
    return not store.lease(name, "", 0)


@contextmanager
def turn(store: Store, name: str) -> Iterator[None]:
    """Wait for a short lease, and hold it for the block."""
    with Lease(store, name, _TURN_SECONDS) as lease:
        while not lease.take():
            time.sleep(_TURN_RETRY_SECONDS)
        yield
