"""Splits of whole clusters.

A pivot next to two dense groups puts them in one cluster, which no single node gains by leaving.
Clustering the inside of each cluster afresh, from lone nodes, finds such groups.
"""

from collections.abc import Callable

import numpy as np

from streamer.pivot.adjacency import PivotGraph, nodes_of
from streamer.pivot.cost import volumes_of
from streamer.pivot.edges import Nodes


def split(graph: PivotGraph, labels: Nodes, improve: Callable[[PivotGraph, Nodes], object]) -> int:
    """Replace each cluster whose parts cost less, in place. Returns the fall in disagreements."""
    inner = graph._replace(adjacency=graph.adjacency.within(labels))
    parts = np.arange(len(labels), dtype=np.int32)
    improve(inner, parts)

    # By cluster, and for ordered pairs: the negative pairs that it would part, less the positive.
    gains = np.zeros(len(labels), np.int64)
    for block in inner.adjacency.blocks():
        owners = block.owners()
        others = nodes_of(block.entries)
        links = np.where(block.entries < 0, -1, 1) * graph.sizes[owners] * graph.sizes[others]
        np.subtract.at(gains, labels[owners], links * (parts[owners] != parts[others]))
    inner.adjacency.close()
    if not graph.signed:
        gains *= 2
        outside_part = volumes_of(graph, labels)[labels]
        outside_part -= volumes_of(graph, parts)[parts]
        np.add.at(gains, labels, outside_part * graph.sizes)

    # Part numbers and labels may clash, so each new cluster is named for one of its nodes.
    splitting = (gains > 0)[labels]
    nodes = np.arange(len(labels), dtype=np.int32)
    for chosen, keys in ((splitting, parts), (~splitting, labels)):
        named = np.zeros(len(labels), np.int32)
        np.maximum.at(named, keys[chosen], nodes[chosen])
        labels[chosen] = named[keys[chosen]]
    return int(gains[gains > 0].sum()) // 2
