"""The partition of a few nodes with the most gain, by dynamic programming over subsets.

A subset's best partition is some block that holds its lowest node, plus the best partition of the
rest. The tables of blocks depend only on the node count, so each level is a few array operations.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from streamer.domain.weights import Indexes, Weights

EXHAUSTIVE_LIMIT = 10


class _Level(NamedTuple):
    subsets: Indexes
    starts: Indexes
    blocks: Indexes
    rests: Indexes


class _Tables(NamedTuple):
    membership: Weights
    levels: list[_Level]
    blocks_of: dict[int, Indexes]


def best_partition(gains: Weights) -> Indexes:
    """Labels that maximise the sum of gains within clusters. Ties go to smaller clusters."""
    tables = _tables(len(gains))
    inner = ((tables.membership @ gains) * tables.membership).sum(axis=1)
    best = np.zeros_like(inner)
    for level in tables.levels:
        totals = inner[level.blocks] + best[level.rests]
        best[level.subsets] = np.maximum.reduceat(totals, level.starts)
    labels = np.zeros(len(gains), dtype=np.intp)
    rest, label = len(inner) - 1, 0
    while rest:
        blocks = tables.blocks_of[rest]
        block = int(blocks[(inner[blocks] + best[rest ^ blocks]).argmax()])
        labels += label * tables.membership[block]
        rest, label = rest ^ block, label + 1
    return labels


@cache
def _tables(count: int) -> _Tables:
    everything = np.arange(1 << count)
    membership = (everything[:, None] >> np.arange(count)) & 1
    by_size = np.argsort(membership.sum(axis=1), kind="stable")
    # Node 0 is in the first block, so no later subset holds it.
    reachable = [*range(2, 1 << count, 2), (1 << count) - 1]
    blocks_of = {s: by_size[(by_size & ~s == 0) & (by_size & s & -s != 0)] for s in reachable}
    levels = []
    for size in range(2, count):
        subsets = np.array([s for s in reachable if s.bit_count() == size])
        lengths = np.full(len(subsets), 1 << (size - 1))
        blocks = np.concatenate([blocks_of[s] for s in subsets.tolist()])
        rests = np.repeat(subsets, lengths) ^ blocks
        levels.append(_Level(subsets, np.cumsum(lengths) - lengths, blocks, rests))
    return _Tables(membership, levels, blocks_of)
