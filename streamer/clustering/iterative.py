"""ITERATIVE: "Incremental Record Linkage", section 3.3.

It solves the clusters that an increment is directly connected to, and spreads only from clusters
that changed. The paper calls it optimal for correlation clustering, which it is not: with edges
a-b .9 and b-c 1, adding c-d .9 leaves it at a penalty of 1.8, where {a, b}, {c, d} costs 1.2.
A delete revisits the neighbouring clusters too, as in `monoconnected`.
"""

from dataclasses import dataclass

from streamer.clustering.graph import Graph, Increment, Reclustering, Solver
from streamer.clustering.regions import Regions, nodes_in
from streamer.domain.weights import Node


@dataclass(frozen=True)
class Iterative:
    solver: Solver
    exact_limit: int

    def __call__(self, graph: Graph, increment: Increment) -> Reclustering:
        regions = Regions(graph, increment, self.solver, self.exact_limit)
        clusters = regions.clusters
        start = clusters.directly_connected(sorted(increment.inserted | increment.resized))
        nodes = (
            nodes_in([*start, *clusters.homes(regions.contradicted())]) | regions.around_deletions()
        )
        queued: set[frozenset[Node]] = set()
        while nodes:
            wider = {frozenset(regions.widened(cluster)) for cluster in regions.solve(nodes)}
            nodes = set[Node]().union(*(wider - queued))
            queued |= wider
        return regions.finish()
