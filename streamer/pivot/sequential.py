"""Pivot, of Ailon, Charikar and Newman: the baseline that ParallelPivot approximates.

Nodes are visited in a random order. One that has no cluster takes its neighbours that have none.
"""

import numpy as np

from streamer.pivot.adjacency import Adjacency
from streamer.pivot.edges import Nodes
from streamer.pivot.runs import offsets_of, spans


def sequential_pivot(positive: Adjacency, order: Nodes) -> Nodes:
    """Each node's cluster, which is its pivot."""
    labels = np.full(len(order), -1, np.int32)
    for first, last in spans(offsets_of(positive.lengths(order) + 1), positive.spool.block):
        turn = order[first:last]
        turn = turn[labels[turn] < 0]
        if not len(turn):
            continue
        ascending = np.sort(turn)
        entries = np.concatenate([others for _, others in positive.rows(ascending)])
        starts = offsets_of(positive.lengths(ascending))[ascending.searchsorted(turn)]
        for node, start, end in zip(turn, starts, starts + positive.lengths(turn), strict=True):
            if labels[node] < 0:
                row = entries[start:end]
                labels[row[labels[row] < 0]] = labels[node] = node
    return labels
