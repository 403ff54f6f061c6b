"""Finds the connected components around some nodes, without walking all of a huge one."""

from collections.abc import Sequence, Set

from streamer.clustering.graph import Graph, Part
from streamer.domain.weights import Node


class _Search:
    """A breadth-first search. Searches that meet become one."""

    __slots__ = ("frontier", "nodes")

    def __init__(self, seed: Node) -> None:
        self.nodes = [seed]
        self.frontier = [seed]


def components(graph: Graph, seeds: Sequence[Node], limit: int) -> tuple[list[Part], list[Node]]:
    """The seeds' components of up to `limit` nodes, each sorted, and the seeds in larger ones.

    All searches advance in step, so each step is one bulk read.
    """
    owners = {seed: _Search(seed) for seed in seeds}
    active = list(owners.values())
    while active:
        steps = [(search.nodes[0], search.frontier) for search in active]
        for search in active:
            search.frontier = []
        graph.load(node for _, frontier in steps for node in frontier)
        for root, frontier in steps:
            for node in frontier:
                if len(owners[root].nodes) > limit:
                    break
                _expand(owners, owners[root], graph, node)
        survivors = dict.fromkeys(owners[root] for root, _ in steps)
        active = [s for s in survivors if s.frontier and len(s.nodes) <= limit]
    searches = dict.fromkeys(owners[seed] for seed in seeds)
    return (
        [sorted(search.nodes) for search in searches if len(search.nodes) <= limit],
        [seed for seed in seeds if len(owners[seed].nodes) > limit],
    )


def _expand(owners: dict[Node, _Search], search: _Search, graph: Graph, node: Node) -> None:
    for neighbour in graph.neighbours(node):
        other = owners.get(neighbour)
        if other is None:
            owners[neighbour] = search
            search.nodes.append(neighbour)
            search.frontier.append(neighbour)
        elif other is not search:
            if len(other.nodes) > len(search.nodes):
                search, other = other, search
            owners.update(dict.fromkeys(other.nodes, search))
            search.nodes += other.nodes
            search.frontier += other.frontier


def pieces(graph: Graph, nodes: Set[Node]) -> list[Part]:
    """The components of the subgraph that has only `nodes`, each sorted."""
    graph.load(nodes)
    unseen, found = set(nodes), []
    for start in sorted(nodes):
        if start in unseen:
            unseen.remove(start)
            piece = [start]
            for node in piece:
                reached = unseen.intersection(graph.neighbours(node))
                unseen -= reached
                piece += reached
            found.append(sorted(piece))
    return found
