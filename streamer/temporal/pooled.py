"""Pooled binding, the default: adjusted binding in which every record of a cluster has a say.

The paper compares a record with its neighbours in time, and moves one record at a time. But the
next paper of a prolific author often shares nothing with the last, and one stray neighbour can
outvote a career. So consistency here *pools* the decayed odds of all pairs, and whole clusters can
merge. Continuity is in those odds already, which fall as the gap grows.

The odds that two groups are one are a power mean of their pairs' odds, which one strong pair can
lift but not decide, raised by the groups' sizes: a namesake with many records is the likelier
author of one more. Differences that time does not explain count against.
"""

import numpy as np

from streamer.domain.weights import CERTAIN, Indexes
from streamer.temporal.compare import Floats, Mask
from streamer.temporal.timeline import Timeline

POWER = 0.5
GROWTH = 0.4
SURE = 10.0
BAR = 1.5
_CLASH_BITS = 16.0
_FORBIDDEN = 1e15
_MOST_ROUNDS = 3


def pooled(timeline: Timeline) -> Indexes:
    weights = np.clip(timeline.weights, 1, CERTAIN - 1)
    odds = weights / (CERTAIN - weights)
    np.fill_diagonal(odds, 0)
    against = timeline.matcher.compare.clashes(timeline.profiles) + _FORBIDDEN * timeline.apart
    np.fill_diagonal(against, 0)
    sizes = timeline.sizes.astype(np.float64)
    copies = np.outer(sizes, sizes)
    pairs = [odds**POWER * copies, *([against * copies] if against.any() else [])]
    labels = _sure_pairs(odds, against > 0)
    for _ in range(_MOST_ROUNDS):
        merged = _merge(pairs, sizes, labels)
        labels = _move(pairs, sizes, merged)
        if np.array_equal(labels, merged):
            break
    return labels


def _bits(sums: list[Floats], pairs: Floats) -> Floats:
    """The log odds that two groups are one, from the sums over their pairs and the count."""
    with np.errstate(divide="ignore"):
        bits: Floats = (
            np.log2(np.maximum(sums[0], 0) / pairs) / POWER + GROWTH * np.log2(pairs) - BAR
        )
    return bits - _CLASH_BITS * sums[1] / pairs if sums[1:] else bits


def _sure_pairs(odds: Floats, clashing: Mask) -> Indexes:
    """Early binding, where there is no doubt: each record follows its likeliest earlier one."""
    earlier = np.tril(odds, -1)
    best = earlier.argmax(axis=1)
    labels = np.arange(len(odds))
    careful = clashing.sum(axis=1) > 0
    for record in np.flatnonzero(earlier[labels, best] > 2**SURE).tolist():
        cluster = labels[best[record]]
        if not (careful[record] and clashing[record, labels == cluster].any()):
            labels[record] = cluster
    return labels


def _by_cluster(table: Floats, labels: Indexes) -> Floats:
    """The rows summed by label. Labels run from 0 with no gap."""
    order = np.argsort(labels, kind="stable")
    return np.add.reduceat(
        table[order], np.searchsorted(labels[order], np.arange(labels.max() + 1))
    )


def _merge(pairs: list[Floats], sizes: Floats, labels: Indexes) -> Indexes:
    """Merges the likeliest two clusters for as long as any are likelier one than two."""
    labels = np.unique(labels, return_inverse=True)[1]
    sums = [_by_cluster(_by_cluster(table, labels).T, labels) for table in pairs]
    totals = _by_cluster(sizes, labels)
    bits = _bits(sums, np.outer(totals, totals))
    np.fill_diagonal(bits, -np.inf)
    into = np.arange(len(totals))
    while True:
        kept, gone = divmod(int(bits.argmax()), len(bits))
        if bits[kept, gone] <= 0:
            return np.unique(into[labels], return_inverse=True)[1]
        into[into == gone] = kept
        totals[kept] += totals[gone]
        for table in sums:
            table[kept] = table[:, kept] = table[kept] + table[gone]
        sums[0][gone] = sums[0][:, gone] = sums[0][kept, kept] = 0
        bits[kept] = bits[:, kept] = _bits([table[kept] for table in sums], totals * totals[kept])
        bits[gone] = bits[:, gone] = -np.inf


def _move(pairs: list[Floats], sizes: Floats, labels: Indexes) -> Indexes:
    """Moves each record to the cluster that is likeliest, judged without the record."""
    records = np.arange(len(labels))
    others = np.repeat(_by_cluster(sizes, labels)[:, None], len(labels), axis=1)
    others[labels, records] -= sizes
    bits = _bits([_by_cluster(table, labels) for table in pairs], np.maximum(others, 1) * sizes)
    best, own = bits.max(axis=0), bits[labels, records]
    moved = np.where(best > own, bits.argmax(axis=0), labels)
    alone = (best <= 0) & (others[labels, records] > 0)
    return np.where(best > 0, moved, np.where(alone, len(others) + records, labels))
