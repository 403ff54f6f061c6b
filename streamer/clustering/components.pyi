from collections.abc import Sequence, Set

from streamer.clustering.graph import Graph, Part
from streamer.domain.weights import Node

def components(
    graph: Graph, seeds: Sequence[Node], limit: int
) -> tuple[list[Part], list[Node]]: ...
def pieces(graph: Graph, nodes: Set[Node]) -> list[Part]: ...
