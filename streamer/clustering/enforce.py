"""Makes human decisions hold, whatever the algorithm or the solver knows of them.

Must-link constraints hold because the algorithm sees linked nodes as one: see `linked.py`.
Cannot-link constraints give their pairs the weight `APART`, which most solvers obey. Since not all
can, every part is checked afterwards, and one that breaks a constraint is cut at its weakest edges.
"""

from collections.abc import Callable, Sequence

from streamer.clustering.constraints import is_constrained
from streamer.clustering.graph import Algorithm, Graph, Increment, Part, Reclustering
from streamer.clustering.linked import GraphWithLinks, LinkedGraph
from streamer.domain.weights import Node


def run_constrained(
    algorithm: Algorithm, graph: GraphWithLinks, increment: Increment
) -> Reclustering:
    """Run `algorithm` with linked nodes as one, and cut any part that holds opposed nodes."""
    view = LinkedGraph(graph)
    result = algorithm(view, view.contract(increment))
    parts = [piece for part in result.parts for piece in _cut_at_cannot_links(view, part)]
    return Reclustering(view.expand(parts, increment), result.oversized)


def _cut_at_cannot_links(graph: Graph, part: Part) -> list[Part]:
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
    """Kruskal's algorithm, passing over any edge that would join opposed nodes."""
    graph.load(nodes)
    homes = {node: [node] for node in nodes}
    pairs = sorted((a, b) for a in nodes for b in graph.neighbours(a) if a < b and b in homes)
    weights = dict(zip(pairs, graph.weights(pairs), strict=True))
    # Parts only grow, so two that were opposed stay so. Each goes by its first node.
    refused = set()
    for a, b in sorted(pairs, key=weights.__getitem__, reverse=True):
        small, large = sorted((homes[a], homes[b]), key=len)
        if small is large or (small[0], large[0]) in refused:
            continue
        if opposed(small, large):
            refused.add((small[0], large[0]))
        else:
            large += small
            homes.update(dict.fromkeys(small, large))
    return sorted(sorted(part) for node, part in homes.items() if part[0] == node)
