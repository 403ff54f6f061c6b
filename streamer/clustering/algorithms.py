"""Picks the algorithm that a config names."""

from streamer.clustering.connected import Connected
from streamer.clustering.correlation import solve_correlation
from streamer.clustering.graph import Algorithm, Graph, Increment, Reclustering
from streamer.clustering.greedy import greedy
from streamer.domain.config.clustering import ClusteringConfig


def algorithm_for(config: ClusteringConfig) -> Algorithm:
    if config.algorithm == "greedy":
        return _greedy
    return Connected(solve_correlation, config.exact_limit)


def _greedy(graph: Graph, increment: Increment) -> Reclustering:
    return Reclustering(greedy(graph, increment.touched()))
