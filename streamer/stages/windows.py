"""Which pairs enter and leave the candidates when postings change.

Two nodes are candidates while they stand within `width` places of each other in some posting.
Postings are sorted by content, so this depends only on the current records. A short posting is
compared in full, and a long one at a bounded cost per record. The price is that an insert pushes
some older pairs out of their window, and a delete brings some in.
"""

from bisect import bisect_left
from collections.abc import Set
from typing import NamedTuple

import numpy as np

from streamer.domain.weights import NODE_BYTES, Indexes, Node


class Candidates(NamedTuple):
    """Pairs of indexes into `nodes`, and the change in how many windows hold each."""

    nodes: list[Node]
    left: Indexes
    right: Indexes
    support: Indexes


class WindowChanges:
    """Collects the changes to many postings, and works out the pairs in bulk."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._entries: list[bytes] = []
        # For each added entry: its place in `_entries`, and where its posting starts and ends.
        self._added: list[int] = []
        self._shifted: list[tuple[Indexes, Indexes, Indexes]] = []
        self.overfull = 0

    def note(self, before: list[bytes], after: list[bytes], added: Set[bytes]) -> None:
        """Record that a sorted run of entries changed. Pairs with a removed entry are implied."""
        overfull = max(len(before), len(after)) > self._width + 1
        if len(after) < 2 or not (added or overfull):
            return
        start, end = len(self._entries), len(self._entries) + len(after)
        self._entries += after
        for entry in added:
            self._added += (start + bisect_left(after, entry), start, end)
        if overfull:
            self.overfull += 1
            self._note_shifts(before, after, added, start)

    def _note_shifts(
        self, before: list[bytes], after: list[bytes], added: Set[bytes], start: int
    ) -> None:
        remaining = set(after)
        was = np.flatnonzero([entry in remaining for entry in before])
        now = np.flatnonzero([entry not in added for entry in after])
        reached = np.searchsorted(was, was + self._width, side="right")
        reaches = np.searchsorted(now, now + self._width, side="right")
        one, other = _ranges(np.minimum(reached, reaches), np.maximum(reached, reaches))
        self._shifted.append(
            (start + now[one], start + now[other], np.sign(reaches - reached)[one])
        )

    def candidates(self) -> Candidates:
        place, start, end = np.array(self._added, dtype=np.intp).reshape(-1, 3).T
        which, other = _ranges(
            np.maximum(start, place - self._width), np.minimum(end, place + self._width + 1)
        )
        one = place[which]
        is_added = np.zeros(len(self._entries), dtype=np.bool_)
        is_added[place] = True
        # A pair of two added entries is found from both ends. Count it from the later one.
        once = (other < one) | ~is_added[other]
        found = [(one[once], other[once], np.ones(once.sum(), dtype=np.intp)), *self._shifted]
        one, other, support = (np.concatenate(column) for column in zip(*found, strict=True))

        numbers: dict[Node, int] = {}
        number = np.array(
            [numbers.setdefault(entry[-NODE_BYTES:], len(numbers)) for entry in self._entries],
            dtype=np.intp,
        )
        one, other, count = number[one], number[other], max(len(numbers), 1)
        codes = np.minimum(one, other) * count + np.maximum(one, other)
        pairs, inverse = np.unique(codes, return_inverse=True)
        net = np.bincount(inverse, support, len(pairs)).astype(np.intp)
        left, right = np.divmod(pairs[net != 0], count)
        return Candidates(list(numbers), left, right, net[net != 0])


def _ranges(starts: Indexes, ends: Indexes) -> tuple[Indexes, Indexes]:
    """Every `(i, j)` with `starts[i] <= j < ends[i]`."""
    lengths = ends - starts
    which = np.repeat(np.arange(len(starts)), lengths)
    return which, np.arange(len(which)) + (starts - (np.cumsum(lengths) - lengths))[which]
