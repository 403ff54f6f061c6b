"""MONOCONNECTED: "Incremental Record Linkage", section 3.2, definition 3.12.

It skips changes that can only confirm the clusters. After a delete the paper revisits the node's
own cluster alone, which misses a neighbour that the rest would now rather join. So the neighbouring
clusters are revisited too. Even then it is not optimal, and the result depends on history.
"""

from dataclasses import dataclass

from streamer.clustering.components import components
from streamer.clustering.graph import Graph, Increment, Reclustering, Solver
from streamer.clustering.regions import Regions


@dataclass(frozen=True)
class MonoConnected:
    solver: Solver
    exact_limit: int

    def __call__(self, graph: Graph, increment: Increment) -> Reclustering:
        regions = Regions(graph, increment, self.solver, self.exact_limit)
        seeds = sorted(increment.inserted.union(increment.resized, regions.contradicted()))
        small, oversized = components(graph, seeds, self.exact_limit)
        regions.solve(regions.around_deletions().union(*small))
        return regions.finish(oversized)
