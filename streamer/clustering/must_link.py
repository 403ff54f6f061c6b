"""Works out which nodes must share a cluster.

A node may be in several *must-link sets*: that of its people's links, and a *tie* for each rule
that joins records. Sets that overlap form a *closure*, which is one group unless it holds nodes
that may not share a cluster. Then it is put together by rank:

1. People's links, whatever else holds.
2. Each tie, in the order of the rules, as far as it breaks no cannot-link constraint. A source that
   was only learned to have no duplicates is no such constraint.

The groups depend only on the closure's nodes, so the order of arrival leaves no trace.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from streamer.clustering.cannot_link import CannotLinks
from streamer.clustering.graph import Graph, Part
from streamer.domain.weights import Node

# A node that several groups would take is compared with this many, and joins the most alike.
_MOST_CHOICES = 32


class GraphWithLinks(Graph, Protocol):
    def must_link_sets(self, names: Sequence[str]) -> list[Part]:
        """The live nodes of each set, sorted."""


class Closure(NamedTuple):
    nodes: Part
    # The nodes of each set, by its name.
    links: dict[str, Part]
    ties: dict[str, Part]


class _Group:
    def __init__(self, graph: Graph, nodes: Part) -> None:
        self.nodes = list(nodes)
        self.cannot_links = CannotLinks(graph, nodes, learned=False)


def closures(graph: GraphWithLinks, seeds: Iterable[Node]) -> list[Closure]:
    """Those of the seeds, each once. Each step of the search is one bulk read."""
    frontier = list(dict.fromkeys(seeds))
    seen = set(frontier)
    names_of: dict[Node, tuple[str, ...]] = {}
    sets: dict[str, Part] = {}
    links = set()
    while frontier:
        for node, constraint in zip(frontier, graph.constraints(frontier), strict=True):
            names_of[node] = constraint.must_links()
            links.add(constraint.link)
        names = list({name for node in frontier for name in names_of[node] if name not in sets})
        sets.update(zip(names, graph.must_link_sets(names), strict=True))
        frontier = list({node for name in names for node in sets[name]} - seen)
        seen.update(frontier)

    found = []
    for start in names_of:
        if start not in seen:
            continue
        seen.remove(start)
        closure = Closure([start], {}, {})
        for node in closure.nodes:
            for name in filter(sets.__contains__, names_of[node]):
                members = sets.pop(name)
                (closure.links if name in links else closure.ties)[name] = members
                closure.nodes.extend(seen.intersection(members))
                seen.difference_update(members)
        closure.nodes.sort()
        found.append(closure)
    return found


def groups_of(graph: Graph, closure: Closure) -> list[Part]:
    """The closure's nodes, in groups that are each sorted."""
    if len(closure.nodes) == 1 or not closure.ties:
        return [closure.nodes]
    whole = CannotLinks(graph, closure.nodes, learned=False)
    if not whole.exclude(whole):
        return [closure.nodes]

    graph.load(closure.nodes)
    homes: dict[Node, _Group] = {}
    for members in (*closure.links.values(), *([node] for node in closure.nodes)):
        if members[0] not in homes:
            homes.update(dict.fromkeys(members, _Group(graph, members)))
    for _, members in sorted(closure.ties.items()):
        _join(graph, homes, members)
    return [sorted(group.nodes) for group in dict.fromkeys(homes.values())]


def _join(graph: Graph, homes: dict[Node, _Group], members: Part) -> None:
    """Merge the members' groups, until any two that are left exclude each other."""
    groups = dict.fromkeys(homes[node] for node in members)
    kept: list[_Group] = []
    # Those that could go anywhere come last, when there is most to choose from.
    for group in sorted(groups, key=lambda group: not group.cannot_links):
        choices = [one for one in kept if not one.cannot_links.exclude(group.cannot_links)]
        if not choices:
            kept.append(group)
            continue
        chosen = _most_alike(graph, group, choices[:_MOST_CHOICES])
        chosen.nodes += group.nodes
        chosen.cannot_links.update(group.cannot_links)
        homes.update(dict.fromkeys(group.nodes, chosen))


def _most_alike(graph: Graph, group: _Group, choices: Sequence[_Group]) -> _Group:
    if len(choices) == 1:
        return choices[0]
    weights = graph.weights([(group.nodes[0], choice.nodes[0]) for choice in choices])
    return choices[weights.index(max(weights))]
