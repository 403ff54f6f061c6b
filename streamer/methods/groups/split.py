"""SPLIT, by max-flow ("Robust Group Linkage", 4.3.2).

The flow network has a hub for each v-clique where the paper has an arc for each pair. The paper
tries one pair of nodes for two v-unions, and so misses a separator that holds one of the two. Here
each v-union offers k+1 nodes, of which one must lie outside any separator.
"""

from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from streamer.methods.groups.graph import CliqueGraph, Nodes
from streamer.methods.groups.screen import v_unions

_IN, _OUT, _HUB = range(3)
_Point: TypeAlias = tuple[int, int]


def min_cut(graph: CliqueGraph, a: int, b: int, most: int) -> Nodes | None:
    """The fewest nodes whose removal parts `a` from `b`, or None if that takes over `most`."""
    unbounded = most + 1
    # Each node is an arc from its IN point to its OUT point, so that a cut of arcs is one of nodes.
    capacity: dict[_Point, Counter[_Point]] = {
        (_HUB, p): Counter() for p in range(len(graph.cliques))
    }
    for node, places in graph.index.items():
        capacity[_IN, node] = Counter({(_OUT, node): graph.sizes[node]})
        capacity[_OUT, node] = Counter({(_HUB, place): unbounded for place in places})
        for place in places:
            capacity[_HUB, place][_IN, node] = unbounded
    source = (_OUT, a)
    sink = (_IN, b)
    flow = 0
    while flow <= most:
        reached = _search(capacity, source, sink)
        if sink not in reached:
            return frozenset(n for side, n in reached if side == _IN and (_OUT, n) not in reached)
        path = []
        point = sink
        while point != source:
            path.append((reached[point], point))
            point = reached[point]
        more = min(capacity[tail][head] for tail, head in path)
        for tail, head in path:
            capacity[tail][head] -= more
            capacity[head][tail] += more
        flow += more
    return None


def _search(
    capacity: dict[_Point, Counter[_Point]], source: _Point, sink: _Point
) -> dict[_Point, _Point]:
    """Breadth first. Maps each point reached to the one before it."""
    reached = {source: source}
    queue = [source]
    for point in queue:
        for onward, left in capacity[point].items():
            if left and onward not in reached:
                reached[onward] = point
                queue.append(onward)
        if sink in reached:
            break
    return reached


def separator(graph: CliqueGraph, k: int) -> Nodes | None:
    """At most k nodes whose removal disconnects a connected graph. None if it is k-robust."""
    first, *others = v_unions(graph, k)
    sources = list(_enough(graph, graph.nodes if graph.count(first) <= k else first, k))
    suspects = others if graph.count(first) > k else [first, *others]
    for b in dict.fromkeys(node for union in suspects for node in _enough(graph, union, k)):
        for a in sources:
            if set(graph.index[a]).isdisjoint(graph.index[b]) and (cut := min_cut(graph, a, b, k)):
                return cut
    return None


def _enough(graph: CliqueGraph, nodes: Nodes, k: int) -> Iterator[int]:
    """More than k of `nodes`, or all of them."""
    count = 0
    for node in sorted(nodes, key=lambda node: (-graph.sizes[node], node)):
        yield node
        count += graph.sizes[node]
        if count > k:
            return


def split(graph: CliqueGraph, cut: Nodes) -> list[CliqueGraph]:
    """The sides of a separator. Each keeps the separator, so that its v-cliques stay whole."""
    return [graph.only(side.nodes | cut) for side in graph.only(graph.nodes - cut).components()]
