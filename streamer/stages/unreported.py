"""Events that a store owes to its next writer.

They come from deriving the store again between writes, or from a run that has yet to write them to
its file.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import orjson

from streamer.domain.events import Event
from streamer.stages.levels import chunks
from streamer.state.store import Store, Writes
from streamer.state.tables import UNREPORTED, number_key

_LOG = "unreported"
# A scan holds a page of some thousand rows at once, so each must be small.
_EVENTS_PER_ROW = 20


def unreported_rows(events: Sequence[Event]) -> Writes:
    rows = {}
    for start in range(0, len(events), _EVENTS_PER_ROW):
        some = [event.to_dict() for event in events[start : start + _EVENTS_PER_ROW]]
        rows[number_key(events[start].seq)] = orjson.dumps(some, None, orjson.OPT_SERIALIZE_NUMPY)
    return {UNREPORTED: rows}


def keep_unreported(store: Store, events: Iterable[Event]) -> None:
    for some in chunks(events):
        store.commit(_LOG, store.head(_LOG), b"", unreported_rows(some))


def unreported_dicts(store: Store) -> Iterator[dict[str, Any]]:
    """The owed events in order, as `Event.to_dict` gives them."""
    for key in sorted(_keys(store), key=int):
        (row,) = store.get(UNREPORTED, [key])
        yield from orjson.loads(row or b"[]")


def unreported(store: Store) -> list[Event]:
    return list(map(Event.from_dict, unreported_dicts(store)))


def forget_unreported(store: Store) -> None:
    head = store.head(_LOG)
    if keys := _keys(store):
        store.commit(_LOG, head, b"", {UNREPORTED: dict.fromkeys(keys)})


def take_unreported(store: Store) -> list[Event]:
    """The owed events, which the store then forgets."""
    events = unreported(store)
    if events:
        forget_unreported(store)
    return events


def _keys(store: Store) -> list[bytes]:
    return [key for page in store.scan(UNREPORTED) for key, _ in page]
