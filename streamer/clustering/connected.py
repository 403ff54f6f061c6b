"""CONNECTED: Gruenheid, Dong and Srivastava, "Incremental Record Linkage", section 3.2.

Each component that an increment touches is solved afresh, so history leaves no trace. Unlike the
paper, it hands components past a size limit to GREEDY, which bounds the work of one change.
"""

from dataclasses import dataclass

from streamer.clustering.components import components
from streamer.clustering.graph import Graph, Increment, Reclustering, Solver
from streamer.clustering.greedy_corr import maintain
from streamer.clustering.working import WorkingClusters


@dataclass(frozen=True)
class Connected:
    solver: Solver
    exact_limit: int

    def __call__(self, graph: Graph, increment: Increment) -> Reclustering:
        small, oversized = components(graph, increment.touched(), self.exact_limit)
        parts = self.solver(graph, small)
        if not oversized:
            return Reclustering(parts)
        clusters = WorkingClusters(graph)
        clusters.regroup(parts)
        maintain(clusters, increment, oversized)
        return Reclustering(clusters.changed(), len(oversized))
