"""Records that a decision may move, and that no job has had room for yet.

A decision takes a few bytes, but may move any number of records, and moving one rewrites its row.

1. A job takes one portion of those records. The keys of the rest are stored in the same commit.
2. Every later job, of any worker, takes another portion, so a crash loses none. A record is moved
   under the decisions that stand at that time, so the order of the portions leaves no trace.
3. Until none is left, jobs report no input positions. So no checkpoint claims the decision, and
   `status --wait` goes on waiting.
"""

from collections.abc import Mapping
from itertools import chain, islice
from typing import NamedTuple

from streamer.state import tables
from streamer.state.sizes import read_portion
from streamer.state.store import Store

# Small records cost more for their comparisons than for their bytes.
_RECORDS_PER_JOB = 20_000


class Portion(NamedTuple):
    # The keys of the records to move now, each with the id of the decision that prompts it.
    prompted: Mapping[str, str]
    # The changes to the backlog's table.
    rows: Mapping[bytes, bytes | None]
    has_more: bool


def next_portion(store: Store, prompted: Mapping[str, str], has_backlog: bool) -> Portion:
    """The first of the backlog's records and the newly `prompted` ones. The rest join it."""
    if not prompted and not has_backlog:
        return Portion({}, {}, False)
    # One more than a job can take shows whether any will be left.
    waiting = islice(chain.from_iterable(store.scan(tables.BACKLOG)), _RECORDS_PER_JOB + 1)
    due = {key.decode(): decision.decode() for key, decision in waiting}
    due.update(prompted)
    keys = [key.encode() for key in due]
    count = len(read_portion(store, tables.RECORDS, keys[:_RECORDS_PER_JOB]))
    taken = dict(islice(due.items(), count))
    rows: dict[bytes, bytes | None] = dict.fromkeys(keys[:count])
    rows.update((key.encode(), id.encode()) for key, id in prompted.items() if key not in taken)
    return Portion(taken, rows, count < len(due))
