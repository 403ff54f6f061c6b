"""Makes decisions and rules hold, whatever the algorithm or the solver knows of them.

Must-link constraints hold because the algorithm sees linked nodes as one: see `linked.py`.
Cannot-link constraints give their pairs the weight `APART`, which most solvers obey. Since not all
can, every part is checked afterwards, and one that breaks a constraint is cut at its weakest edges.
"""

from collections.abc import Callable, Iterable, Sequence

from streamer.clustering.cannot_link import CannotLinks
from streamer.clustering.constraints import any_constrained
from streamer.clustering.graph import Algorithm, Graph, Increment, Part, Reclustering
from streamer.clustering.linked import LinkedGraph
from streamer.clustering.must_link import GraphWithLinks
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
    if len(part) == 1 or not any_constrained(part):
        return [part]
    whole = CannotLinks(graph, part)
    if not whole.exclude(whole):
        return [part]
    own = {node: CannotLinks(graph, [node]) for node in part}
    if not _any_excluded(graph, own.values()):
        return [part]

    # Each piece's summary is kept under its first node, and covers so many of its nodes.
    covered = dict.fromkeys(part, 1)

    def summary(piece: Part) -> CannotLinks:
        first = piece[0]
        for node in piece[covered[first] :]:
            own[first].update(own[node])
        covered[first] = len(piece)
        return own[first]

    return strongest_first(graph, part, lambda small, large: summary(small).exclude(summary(large)))


def _any_excluded(graph: Graph, each: Iterable[CannotLinks]) -> bool:
    """Whether two of them exclude each other. One may exclude itself, if a person linked it."""
    earlier = CannotLinks(graph, [])
    for one in each:
        if one.exclude(earlier):
            return True
        earlier.update(one)
    return False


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
