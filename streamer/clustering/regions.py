"""Solves parts of components, for MONOCONNECTED and ITERATIVE."""

from collections.abc import Iterable, Sequence

from streamer.clustering.components import pieces
from streamer.clustering.graph import Graph, Increment, Reclustering, Solver
from streamer.clustering.greedy_corr import improve
from streamer.clustering.working import WorkingCluster, WorkingClusters
from streamer.domain.weights import Node


class Regions:
    """A region past `limit` is left to GREEDY."""

    def __init__(self, graph: Graph, increment: Increment, solver: Solver, limit: int) -> None:
        self.clusters = WorkingClusters(graph)
        self._graph = graph
        self._increment = increment
        self._solver = solver
        self._limit = limit
        self._touched = set(increment.touched())
        self._oversized: set[Node] = set()

    def contradicted(self) -> list[Node]:
        """The ends of new edges between clusters, and of lost edges within one."""
        home = self._graph.cluster_of
        pairs = [(a, b) for a, b in self._increment.linked if home(a) != home(b)]
        pairs += [(a, b) for a, b in self._increment.unlinked if home(a) == home(b)]
        return sorted({node for pair in pairs for node in pair})

    def around_deletions(self) -> set[Node]:
        """The clusters that lost a node, and their neighbours."""
        shrunk = self.clusters.stored(sorted(self._increment.shrunk))
        return set[Node]().union(*map(self.widened, shrunk))

    def widened(self, cluster: WorkingCluster) -> set[Node]:
        return nodes_in([cluster, *self.clusters.around(list(cluster.nodes))])

    def solve(self, nodes: set[Node]) -> list[WorkingCluster]:
        """Solve each connected subgraph of `nodes`, and return the clusters that are new."""
        small = []
        for piece in pieces(self._graph, nodes):
            if len(piece) <= self._limit:
                small.append(piece)
            else:
                self._oversized.update(self._touched.intersection(piece) or piece[:1])
        return self.clusters.regroup(self._solver(self._graph, small))

    def finish(self, oversized: Sequence[Node] = ()) -> Reclustering:
        seeds = sorted(self._oversized.union(oversized))
        improve(self.clusters, self._increment, seeds)
        return Reclustering(self.clusters.changed(), len(seeds))


def nodes_in(clusters: Iterable[WorkingCluster]) -> set[Node]:
    return {node for cluster in clusters for node in cluster.nodes}
