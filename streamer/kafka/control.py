"""Pause and resume. The control topic carries them, and the store holds the result for all."""

import json
import time
from contextlib import closing, suppress

from streamer.domain.errors import ConflictError
from streamer.formats.messages import to_json
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import read_topic
from streamer.kafka.client.sender import sending
from streamer.state.store import Store
from streamer.stores.open import ROOT, open_space

_LOG = "control"
_PAUSED = b"paused"
_CONFIRM_SECONDS = 15
_POLL_SECONDS = 0.05


def open_root(clients: Clients) -> Store:
    return open_space(clients.config.store.url, clients.config.name, ROOT)


def is_paused(root: Store) -> bool:
    return root.head(_LOG).state == _PAUSED


def announce(clients: Clients, kind: str, **details: str) -> None:
    message = to_json({"v": 1, "type": kind, **details})
    with sending(clients) as send:
        send(clients.topics["control"], None, message, partition=0)


def sync_pause(clients: Clients, root: Store) -> None:
    """Make the store say what the topic's last pause or resume says, if it still has one."""
    while True:
        head = root.head(_LOG)
        state = head.state
        for message in read_topic(clients, clients.topics["control"]):
            # Other kinds of message, and junk, are passed over.
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                state = {"pause": _PAUSED, "resume": b""}[json.loads(message.value())["type"]]
        with suppress(ConflictError):
            if state != head.state:
                root.commit(_LOG, head, state, {})
            return


def set_paused(clients: Clients, paused: bool) -> bool:
    """Ask the workers to pause or resume. Returns whether one of them took the message."""
    clients.require(clients.topics["control"])
    with closing(open_root(clients)) as root:
        announce(clients, "pause" if paused else "resume")
        deadline = time.monotonic() + _CONFIRM_SECONDS
        while is_paused(root) != paused and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        return is_paused(root) == paused
