"""CAUTIOUS: Bansal, Blum and Chawla, "Correlation Clustering".

It is the batch algorithm of "Incremental Record Linkage", and sees only whether a pair is an edge.
A node's neighbourhood becomes a cluster once the nodes that fit it badly are out and those that fit
it well are in. It never looks beyond a component, so solving each one is the batch result.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from streamer.clustering.closure import cut_at_apart_pairs
from streamer.clustering.graph import Graph, Part, parts_of
from streamer.domain.weights import Indexes, Weights

# The paper's δ, which its experiments set to a tenth.
_DELTA_TENTHS = 1
# A member must be 3δ-good to stay, and another node 7δ-good to come in.
_TO_STAY = 3 * _DELTA_TENTHS
_TO_JOIN = 7 * _DELTA_TENTHS


def solve_cautious(graph: Graph, components: Sequence[Part]) -> list[Part]:
    parts = []
    for nodes in components:
        if len(nodes) == 1 or graph.is_clique(nodes):
            parts.append(nodes)
            continue
        place = {node: row for row, node in enumerate(nodes)}
        positive = np.eye(len(nodes), dtype=np.bool_)
        for node, row in place.items():
            positive[row, [place[n] for n in graph.neighbours(node) if n in place]] = True
        parts += parts_of(nodes, cautious(positive, np.array(list(map(graph.size, nodes)))))
    return cut_at_apart_pairs(graph, parts)


def cautious(positive: NDArray[np.bool_], sizes: Weights) -> Indexes:
    """Labels for a symmetric matrix of edges whose diagonal is true."""
    labels = np.arange(len(sizes))
    free = np.ones(len(sizes), dtype=np.bool_)
    # weighted[v] is how many records of v each node has an edge to.
    weighted = positive * sizes[:, None]
    degrees = weighted.sum(axis=0)
    progress = True
    while progress:
        progress = False
        for node in range(len(sizes)):
            if not free[node]:
                continue
            found = _cluster(weighted, sizes, degrees, free, node)
            if found.any():
                labels[found] = found.argmax()
                free &= ~found
                degrees -= weighted[found].sum(axis=0)
                progress = True
    return labels


def _cluster(
    weighted: Weights, sizes: Weights, degrees: Weights, free: NDArray[np.bool_], node: int
) -> NDArray[np.bool_]:
    members: NDArray[np.bool_] = free & (weighted[node] > 0)
    inside = weighted[members].sum(axis=0)
    records = int(sizes[members].sum())

    def good(tenths: int) -> NDArray[np.bool_]:
        strays = np.maximum(records - inside, degrees - inside)
        fitting: NDArray[np.bool_] = 10 * strays <= tenths * records
        return fitting

    while (bad := members & ~good(_TO_STAY)).any():
        worst = int(bad.argmax())
        members[worst] = False
        inside -= weighted[worst]
        records -= int(sizes[worst])
    if records:
        members |= free & good(_TO_JOIN)
    return members
