"""Arithmetic on arrays whose rows, or runs of equal values, lie end to end."""

from collections.abc import Iterator

import numpy as np

from streamer.pivot.edges import Counts, Nodes


def offsets_of(lengths: Counts) -> Counts:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def spans(offsets: Counts, limit: int) -> Iterator[tuple[int, int]]:
    """Cut rows into runs of at most `limit` entries. A longer row makes a run of its own."""
    first = 0
    while first < len(offsets) - 1:
        last = max(first + 1, int(offsets.searchsorted(offsets[first] + limit, "right")) - 1)
        yield first, last
        first = last


def run_starts(ordered: Nodes | Counts) -> Counts:
    """Where each distinct value of a sorted array first stands."""
    new = np.ones(len(ordered), np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=new[1:])
    return np.flatnonzero(new)


def count_sorted(ordered: Nodes | Counts, counts: Counts) -> None:
    starts = run_starts(ordered)
    counts[ordered[starts]] += np.diff(starts, append=len(ordered))
