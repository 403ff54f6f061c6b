"""The map and reduce functions that Spark's executors run. They import nothing of streamer.

A *block* has two rows: each edge's owner, ascending, and its other end. All of an owner's edges are
in one block. *Claims* have two rows too: nodes, and the rank of a pivot next to each.
"""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.int32]


def load(path: str) -> Numbers:
    return np.fromfile(path, np.int32).reshape(2, -1)


def measure(block: Numbers) -> tuple[int, int]:
    """The number of entries, and the maximum degree."""
    return block.shape[1], int(np.unique(block[0], return_counts=True)[1].max(initial=0))


def unopposed(block: Numbers, active: Numbers) -> Numbers:
    """The active owners that have no active neighbour."""
    owners, others = block[:, np.isin(block[0], active)]
    return np.setdiff1d(owners, owners[np.isin(others, active)])


def claims(block: Numbers, ranked: Numbers, shares: int) -> Iterator[tuple[int, Numbers]]:
    """The claims of ascending pivots on themselves and their neighbours, keyed for a reducer."""
    pivots, ranks = ranked
    owners, others = block[:, np.isin(block[0], pivots)]
    claimed = ranks[pivots.searchsorted(owners)]
    found = first_claims(np.stack([owners, claimed]), np.stack([others, claimed]))
    reducers = found[0] % shares
    for reducer in np.unique(reducers).tolist():
        yield reducer, found[:, reducers == reducer]


def first_claims(some: Numbers, more: Numbers) -> Numbers:
    both = np.concatenate([some, more], axis=1)
    both = both[:, np.argsort(both[1])]
    return both[:, np.unique(both[0], return_index=True)[1]]


def without(block: Numbers, removed: Numbers) -> Numbers:
    kept: Numbers = block[:, ~np.isin(block, removed).any(axis=0)]
    return kept
