"""Makes human decisions bind, whatever the algorithm or the solver knows of them."""

from collections.abc import Callable, Sequence

from streamer.clustering.constraints import is_constrained
from streamer.clustering.graph import Algorithm, Graph, Increment, Part, Reclustering
from streamer.clustering.linked import GraphWithLinks, LinkedGraph
from streamer.domain.weights import Node


def bound(algorithm: Algorithm, graph: GraphWithLinks, increment: Increment) -> Reclustering:
    """Run `algorithm` with linked nodes as one, and cut any part that holds opposed nodes."""
    view = LinkedGraph(graph)
    result = algorithm(view, view.contract(increment))
    parts = [piece for part in result.parts for piece in _obeying(view, part)]
    return Reclustering(view.expand(parts, increment), result.oversized)


def _obeying(graph: Graph, part: Part) -> list[Part]:
    constrained = list(filter(is_constrained, part))
    constraints = dict(zip(constrained, graph.constraints(constrained), strict=True))
    sides = {side for constraint in constraints.values() for side in constraint.sides}
    if not any(-side in sides for side in sides):
        return [part]

    def opposed(small: Part, large: Part) -> bool:
        own = {constraints[node] for node in small if node in constraints}
        others = {constraints[node] for node in large if node in constraints} if own else set()
        return any(constraint.opposes(other) for constraint in own for other in others)

    return strongest_first(graph, part, opposed)


def strongest_first(
    graph: Graph, nodes: Sequence[Node], opposed: Callable[[Part, Part], bool]
) -> list[Part]:
    """Join `nodes` along their edges, strongest first, unless that joins opposed nodes."""
    graph.load(nodes)
    homes = {node: [node] for node in nodes}
    pairs = sorted((a, b) for a in nodes for b in graph.neighbours(a) if a < b and b in homes)
    refused = set()
    for _, (a, b) in sorted(zip((-w for w in graph.weights(pairs)), pairs, strict=True)):
        small, large = sorted((homes[a], homes[b]), key=len)
        if small is large or (small[0], large[0]) in refused:
            continue
        if opposed(small, large):
            refused.add((small[0], large[0]))
        else:
            large += small
            homes.update(dict.fromkeys(small, large))
    return sorted(sorted(part) for node, part in homes.items() if part[0] == node)
