"""SCREEN ("Robust Group Linkage", Algorithm 1).

The printed algorithm is off by one twice. As its prose says, v-cliques merge at an overlap of k+1
and a v-union is cut off at a border of k or fewer. All borders are found before any is removed.
"""

from collections import Counter
from itertools import combinations

from streamer.methods.connected import connected
from streamer.methods.groups.graph import CliqueGraph, Nodes


def v_unions(graph: CliqueGraph, k: int) -> list[Nodes]:
    """The (k+1)-connected v-unions. Each is k-robust."""
    overlaps: Counter[tuple[int, int]] = Counter()
    for node, places in graph.index.items():
        for pair in combinations(places, 2):
            overlaps[pair] += graph.sizes[node]
    ties = (pair for pair, overlap in overlaps.items() if overlap > k)
    return [
        frozenset().union(*(graph.cliques[place] for place in places))
        for places in connected(range(len(graph.cliques)), ties)
    ]


def borders(unions: list[Nodes]) -> list[Nodes]:
    """The nodes that each v-union shares with the rest."""
    homes = Counter(node for union in unions for node in union)
    shared = {node for node, count in homes.items() if count > 1}
    return [union & shared for union in unions]


def screen(graph: CliqueGraph, k: int) -> list[CliqueGraph]:
    """The connected subgraphs left when every border of k nodes or fewer has been removed."""
    thin = [border for border in borders(v_unions(graph, k)) if graph.count(border) <= k]
    return list(graph.only(graph.nodes.difference(*thin)).components())
