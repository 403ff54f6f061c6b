"""A sample of the records that were sent last, in which drift shows long before it does in totals.

It is a ring of slots. Every few changes, the record's key overwrites the oldest.
"""

from collections.abc import Sequence

from streamer.domain.records import Change, RecordId
from streamer.state.store import Store
from streamer.state.tables import RECENT, number_key

_SLOTS = 400
# A prime, so that producers who take turns are all sampled.
_STRIDE = 7


def recent_rows(changes: Sequence[Change], earlier: int) -> dict[bytes, bytes | None]:
    """The slots that these changes take, when so many `earlier` ones have come."""
    rows: dict[bytes, bytes | None] = {}
    for place in range(-earlier % _STRIDE, len(changes), _STRIDE)[-_SLOTS:]:
        change = changes[place]
        slot = number_key((earlier + place) // _STRIDE % _SLOTS)
        rows[slot] = None if change.fields is None else change.record.key.encode()
    return rows


def recent_ids(store: Store) -> list[RecordId]:
    """Some of them may since have been deleted."""
    keys = {key for page in store.scan(RECENT) for _, key in page}
    return [RecordId.from_key(key.decode()) for key in sorted(keys)]
