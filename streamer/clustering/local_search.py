"""A deterministic local optimum of correlation clustering, for components too large to enumerate.

Two starts are improved by moves and merges, and the better one wins. Pivoting finds large loose
clusters in a few steps. Agglomeration keeps apart tight clusters that a vague record bridges.
"""

import numpy as np

from streamer.domain.weights import Indexes, Weights


def good_partition(gains: Weights) -> Indexes:
    """Labels that no single move and no merge of two clusters can improve."""
    pivoted = _improve(gains, _pivot(gains))
    inside = pivoted[:, None] == pivoted[None, :]
    if not (gains[inside] < 0).any() and not (gains[~inside] > 0).any():
        return pivoted
    agglomerated = _improve(gains, _agglomerate(gains))
    other = agglomerated[:, None] == agglomerated[None, :]
    return agglomerated if gains[other].sum() > gains[inside].sum() else pivoted


def _pivot(gains: Weights) -> Indexes:
    labels = np.full(len(gains), -1, dtype=np.intp)
    for node in np.argsort(-np.maximum(gains, 0).sum(axis=1), kind="stable").tolist():
        if labels[node] < 0:
            labels[(gains[node] > 0) & (labels < 0)] = node
            labels[node] = node
    return labels


def _agglomerate(gains: Weights) -> Indexes:
    """Grow one cluster at a time from the best free pair, always by the node that gains most."""
    labels = np.full(len(gains), -1, dtype=np.intp)
    taken = np.iinfo(np.int64).min // 2
    for seed in np.argsort(-gains.max(axis=1), kind="stable").tolist():
        if labels[seed] >= 0:
            continue
        pull = np.where(labels < 0, 0, taken)
        node = seed
        while node == seed or pull[node] > 0:
            labels[node] = seed
            pull += gains[node]
            pull[node] = taken
            node = int(pull.argmax())
            if node == seed:
                break
    return labels


def _improve(gains: Weights, labels: Indexes) -> Indexes:
    rows = np.arange(len(gains))
    while True:
        labels = np.unique(labels, return_inverse=True)[1]
        order = np.argsort(labels, kind="stable")
        starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
        count = len(starts)
        # pull[c, v] is what node v gains in cluster c. The last row is an empty cluster.
        pull = np.zeros((count + 1, len(gains)), dtype=np.int64)
        pull[:count] = np.add.reduceat(gains[order], starts)
        between = np.add.reduceat(pull[:count, order], starts, axis=1)
        np.fill_diagonal(between, 0)
        moved = False
        while True:
            benefit = pull.max(axis=0) - pull[labels, rows]
            node = int(benefit.argmax())
            if benefit[node] <= 0:
                break
            target = int(pull[:, node].argmax())
            pull[labels[node]] -= gains[node]
            pull[target] += gains[node]
            labels[node], moved = target, True
            if target == len(pull) - 1:
                pull = np.vstack([pull, np.zeros_like(pull[:1])])
        if not moved:
            kept, merged = divmod(int(between.argmax()), count)
            if between[kept, merged] <= 0:
                return labels
            labels[labels == merged] = kept
