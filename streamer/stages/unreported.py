"""Events that a store owes to its next writer, because it was derived again between writes."""

import json
from collections.abc import Iterable

from streamer.domain.events import Event
from streamer.stages.levels import chunks
from streamer.state.store import Store
from streamer.state.tables import UNREPORTED, number_key

_LOG = "unreported"


def keep_unreported(store: Store, events: Iterable[Event]) -> None:
    for some in chunks(events):
        row = {number_key(some[0].seq): json.dumps([event.to_dict() for event in some]).encode()}
        store.commit(_LOG, store.head(_LOG), b"", {UNREPORTED: row})


def unreported(store: Store) -> list[Event]:
    """The owed events, in order."""
    rows = {int(key): row for page in store.scan(UNREPORTED) for key, row in page}
    return [Event.from_dict(event) for seq in sorted(rows) for event in json.loads(rows[seq])]


def take_unreported(store: Store) -> list[Event]:
    """The owed events, which the store then forgets."""
    head = store.head(_LOG)
    events = unreported(store)
    if events:
        keys = [key for page in store.scan(UNREPORTED) for key, _ in page]
        store.commit(_LOG, head, b"", {UNREPORTED: dict.fromkeys(keys)})
    return events
