"""NAIVE, the baseline of "Incremental Record Linkage", sections 1 and 5.1.

Each new node joins the cluster that lowers the correlation penalty most, or stays alone. Nothing
is ever reconsidered, so no later record can mend a mistake.
"""

from streamer.clustering.gains import Gains
from streamer.clustering.graph import Graph, Increment, Reclustering
from streamer.clustering.working import WorkingClusters


def naive(graph: Graph, increment: Increment) -> Reclustering:
    clusters = WorkingClusters(graph)
    gains = Gains(graph)
    waiting = set(increment.inserted)
    for node in sorted(waiting):
        waiting.remove(node)
        (alone,) = clusters.homes([node])
        rivals = clusters.homes(sorted(n for n in graph.neighbours(node) if n not in waiting))
        gains.fetch((alone, rival) for rival in rivals)
        benefits = [gains.of_merging(alone, rival) for rival in rivals]
        if max(benefits, default=0) > 0:
            clusters.merge(rivals[benefits.index(max(benefits))], alone)
    return Reclustering(clusters.changed())
