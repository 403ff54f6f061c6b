"""Bounds on work in bytes.

A count alone bounds nothing: a record may take 100 bytes or a megabyte, and a change of a few bytes
may touch thousands of records. So whatever gathers rows or messages also stops at `PORTION_BYTES`.
It stops after the item that passes the bound, so that every step makes progress.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from streamer.state.store import Store

_T = TypeVar("_T")

# Far below Redis's 512 MB for one value, and above a full batch of ordinary records.
PORTION_BYTES = 4_000_000
# The size of a row is known only once it is read, so a first read asks for few.
FIRST_READ_ROWS = 32
_READ_GROWTH = 8


def portions(items: Iterable[_T], size: Callable[[_T], int], most: int) -> Iterator[list[_T]]:
    """Cut `items` into lists of at most `most`, and of about `PORTION_BYTES` at most."""
    portion: list[_T] = []
    held = 0
    for item in items:
        portion.append(item)
        held += size(item)
        if len(portion) >= most or held >= PORTION_BYTES:
            yield portion
            portion = []
            held = 0
    if portion:
        yield portion


def rows_to_read(last_rows: int, last_bytes: int) -> int:
    """How many rows to ask for next, if they are like the last ones read."""
    fitting = last_rows * PORTION_BYTES // max(last_bytes, 1)
    return max(1, min(fitting, last_rows * _READ_GROWTH))


def read_portion(store: Store, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
    """The rows of the first keys: as many as make a portion, and at least one."""
    rows: list[bytes | None] = []
    held = 0
    count = FIRST_READ_ROWS
    while len(rows) < len(keys):
        page = store.get(table, keys[len(rows) : len(rows) + count])
        size = sum(map(len, filter(None, page)))
        if held + size >= PORTION_BYTES:
            for row in page:
                rows.append(row)
                held += len(row or b"")
                if held >= PORTION_BYTES:
                    return rows
        rows += page
        held += size
        count = rows_to_read(count, size)
    return rows
