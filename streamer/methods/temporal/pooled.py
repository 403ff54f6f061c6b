"""Pooled binding, the default: adjusted binding in which every record of a cluster has a say.

The paper compares a record with its neighbours in time, and moves one record at a time. But the
next paper of a prolific author often shares nothing with the last, and one stray neighbour can
outvote a career. So here a cluster's records are pooled, and whole clusters can merge.

- *Consistency* is the mean decayed odds of all pairs between two groups, raised by their number:
  a namesake with many records is the likelier author of one more. Differences that time does not
  explain count against.
- *Continuity*: two groups that follow each other may be one life, with a move between them. Two
  that run side by side had every chance to share more, and the larger both are the more that tells.
"""

import numpy as np

from streamer.domain.weights import CERTAIN, Indexes
from streamer.methods.temporal.compare import Floats, Mask
from streamer.methods.temporal.timeline import Timeline

# Bits gained for each doubling of the pairs, and lost for each doubling of a concurrent group.
_GROWTH = 0.35
_CONCURRENT = 0.75
# The best of many candidates looks better than it is, so even odds are not enough.
_MARGIN_BITS = 0.5
_SURE_BITS = 10.0
_CLASH_BITS = 16.0
_FORBIDDEN = 1e15
_MOST_ROUNDS = 2


def pooled(timeline: Timeline) -> Indexes:
    odds = np.clip(timeline.weights, 1, CERTAIN - 1).astype(np.float64)
    odds /= CERTAIN - odds
    np.fill_diagonal(odds, 0)
    against = timeline.matcher.compare.clashes(timeline.profiles)
    against[timeline.apart] = _FORBIDDEN
    np.fill_diagonal(against, 0)
    sizes = timeline.sizes.astype(np.float64)
    sure = _sure_pairs(odds, against > 0)
    # The tables to sum over pairs. Most components have no clash, and so need only the first.
    pairs = [odds, against] if against.any() else [odds]
    for table in pairs:
        table *= sizes
        table *= sizes[:, None]
    timed = sizes * ~np.isnan(timeline.times)
    steps = np.nan_to_num(timeline.times - timeline.times[0]) / timeline.unit
    # Sums from which a group's mean time and its variance follow, and which add up when it merges.
    moments = np.column_stack((sizes, timed, timed * steps, timed * steps**2))
    labels = _merge(pairs, moments, sure)
    for _ in range(_MOST_ROUNDS):
        moved = _move(pairs, sizes, labels)
        if np.array_equal(moved, labels):
            break
        labels = _merge(pairs, moments, moved)
    return labels


def _consistency(sums: list[Floats], pairs: Floats) -> Floats:
    """The log odds that two groups are one, from the sums over their pairs and the count."""
    with np.errstate(divide="ignore"):
        bits: Floats = np.log2(sums[0]) - (1 - _GROWTH) * np.log2(pairs) - _MARGIN_BITS
    return bits - _CLASH_BITS * sums[1] / pairs if sums[1:] else bits


def _continuity(ones: Floats, others: Floats) -> Floats:
    """The bits against, from each group's `_time_spread`."""
    size, centre, spread = ones
    sizes, centres, spreads = others
    overlap = np.exp(-((centre - centres) ** 2) / (2 * (spread + spreads) + 1))
    bits: Floats = -_CONCURRENT * overlap * np.minimum(size, sizes)
    return bits


def _time_spread(moments: Floats) -> Floats:
    """The log of how many records have a time, and the mean and variance of those times."""
    timed = np.maximum(moments[..., 1], 1)
    centre = moments[..., 2] / timed
    return np.array([np.log2(timed), centre, moments[..., 3] / timed - centre**2])


def _sure_pairs(odds: Floats, clashing: Mask) -> Indexes:
    """Early binding, where there is no doubt: each record follows its likeliest earlier one."""
    earlier = np.tril(odds, -1)
    best = earlier.argmax(axis=1)
    labels = np.arange(len(odds))
    careful = clashing.sum(axis=1) > 0
    for record in np.flatnonzero(earlier[labels, best] > 2**_SURE_BITS).tolist():
        cluster = labels[best[record]]
        if not (careful[record] and clashing[record, labels == cluster].any()):
            labels[record] = cluster
    return labels


def _by_cluster(table: Floats, labels: Indexes) -> Floats:
    """The rows summed by label. Labels run from 0 with no gap."""
    order = np.argsort(labels, kind="stable")
    starts = np.searchsorted(labels[order], np.arange(labels.max() + 1))
    return np.add.reduceat(table[order], starts)


def _merge(pairs: list[Floats], moments: Floats, labels: Indexes) -> Indexes:
    """Merges the likeliest two clusters for as long as any are likelier one than two."""
    labels = np.unique(labels, return_inverse=True)[1]
    sums = [_by_cluster(_by_cluster(table, labels).T, labels) for table in pairs]
    moments = _by_cluster(moments, labels)
    sizes = moments[:, 0]
    time_spread = _time_spread(moments)
    bits = _consistency(sums, sizes[:, None] * sizes) + _continuity(
        time_spread[..., None], time_spread
    )
    np.fill_diagonal(bits, -np.inf)
    into = np.arange(len(sizes))
    rows = np.arange(len(sizes))
    partner = bits.argmax(axis=1)
    while True:
        kept = int(bits[rows, partner].argmax())
        gone = partner[kept]
        if bits[kept, gone] <= 0:
            return np.unique(into[labels], return_inverse=True)[1]
        into[into == gone] = kept
        moments[kept] += moments[gone]
        time_spread[:, kept] = _time_spread(moments[kept])
        for table in sums:
            table[kept] = table[:, kept] = table[kept] + table[gone]
        sums[0][gone] = sums[0][:, gone] = sums[0][kept, kept] = 0
        row = _consistency([table[kept] for table in sums], sizes * sizes[kept])
        bits[kept] = bits[:, kept] = row + _continuity(time_spread[:, kept], time_spread)
        bits[gone] = bits[:, gone] = -np.inf
        # Only a row that lost its best partner is searched again. The merged row finds the rest.
        stale = np.flatnonzero((partner == kept) | (partner == gone))
        stale = stale[into[stale] == stale]
        partner[stale] = bits[stale].argmax(axis=1)


def _move(pairs: list[Floats], sizes: Floats, labels: Indexes) -> Indexes:
    """Moves each record to the cluster that is likeliest, judged without the record."""
    records = np.arange(len(labels))
    others = np.repeat(_by_cluster(sizes, labels)[:, None], len(labels), axis=1)
    others[labels, records] -= sizes
    sums = [_by_cluster(table, labels) for table in pairs]
    bits = _consistency(sums, np.maximum(others, 1) * sizes)
    best = bits.max(axis=0)
    own = bits[labels, records]
    moved = np.where(best > own, bits.argmax(axis=0), labels)
    alone = (best <= 0) & (others[labels, records] > 0)
    return np.where(best > 0, moved, np.where(alone, len(others) + records, labels))
