"""Groups one block: the shapes that names and links connect. A pure function of the block."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from streamer.methods.groups.cores import find_cores
from streamer.methods.groups.graph import CliqueGraph
from streamer.methods.groups.owners import Party, join_by_name
from streamer.methods.groups.shapes import SITE, Shape
from streamer.methods.groups.similarity import AttributeWeights, Signature
from streamer.methods.groups.sv_index import Clustering, Element
from streamer.methods.groups.thin import LEAST_BEARERS, join_thin_chains

# Wrong values grow with a chain, so k grows by this share of the largest v-clique. It stays under a
# share of the second largest, which could otherwise never overlap enough.
_ERROR_SHARE = 0.04
_OVERLAP_SHARE = 0.1


class Solution(NamedTuple):
    """The members of a shape that is in no group each stand alone."""

    block: Mapping[Shape, int]
    groups: list[list[Shape]]
    cores: list[list[Shape]]
    # The groups before anything joined by name, and the shapes that were then in none.
    parties: list[Party]
    by_name: set[Shape]


@dataclass(frozen=True)
class Solver:
    weights: AttributeWeights
    robustness: int
    join_by_name: bool
    # A block with more cores and satellites than this keeps its initial clustering.
    limit: int
    # The names that may make a chain with no phone or site.
    distinctive: Container[str] = ()

    def solve(self, block: Mapping[Shape, int]) -> Solution:
        """`block` gives the number of members that have each shape."""
        shapes = sorted(block)
        cores = self._cores(shapes, block)
        if not cores and sum(block.values()) < LEAST_BEARERS:
            return Solution(block, [], [], [], set())
        in_cores = {shape for core in cores for shape in core}
        contents = cores + [[shape] for shape in shapes if shape not in in_cores]
        elements = [
            Element(Signature([(shape, block[shape]) for shape in some]), place < len(cores))
            for place, some in enumerate(contents)
        ]
        clustering = Clustering(elements, self.weights)
        clusters = clustering.initial()
        if sum(bool(e.signature.links) for e in elements) > 1 and len(elements) <= self.limit:
            clusters = clustering.adjust(clusters)

        members = [
            [shape for place in cluster for shape in contents[place]] for cluster in clusters
        ]
        parties = [
            Party(
                clustering.signature(cluster),
                clustering.has_core(cluster),
                "".join({shape.sorts for shape in some}),
            )
            for cluster, some in zip(clusters, members, strict=True)
        ]
        grouped = {place for place, party in enumerate(parties) if party.is_group}
        by_name: set[Shape] = set()
        if self.join_by_name:
            joins = join_by_name(parties, self.weights)
            by_name |= _merge(members, joins)
            more = join_thin_chains(_merged(parties, joins), self.distinctive)
            by_name |= _merge(members, more)
            # A chain that had no core is there by its name alone.
            by_name.update(s for place in set(more.values()) - grouped for s in members[place])
            grouped.update(more.values())
        groups = [members[place] for place in sorted(grouped) if members[place]]
        return Solution(block, groups, cores, parties, by_name)

    def _cores(self, shapes: Sequence[Shape], block: Mapping[Shape, int]) -> list[list[Shape]]:
        twins: dict[tuple[str, ...], list[Shape]] = {}
        for shape in shapes:
            if shape.links:
                twins.setdefault(shape.links, []).append(shape)
        nodes = list(twins.values())
        if len(nodes) <= 1:
            return nodes
        sizes = {node: sum(map(block.__getitem__, some)) for node, some in enumerate(nodes)}
        holders: dict[str, list[int]] = {}
        for node, links in enumerate(twins):
            for link in links:
                holders.setdefault(link, []).append(node)
        graph = CliqueGraph.build(holders.values(), sizes)
        cores: list[Iterable[int]] = list(find_cores(graph, self._k(graph)))
        cores += _seeds(holders, graph, {node for core in cores for node in core})
        return [[shape for node in sorted(core) for shape in nodes[node]] for core in cores]

    def _k(self, graph: CliqueGraph) -> int:
        *_, second, largest = sorted([0, 0, *map(graph.count, graph.cliques)])
        more = int(min(_ERROR_SHARE * largest, _OVERLAP_SHARE * second))
        return self.robustness and self.robustness + more


def _merge(members: list[list[Shape]], joins: Mapping[int, int]) -> set[Shape]:
    """Move each party's shapes to the party that it joins. Returns those that moved."""
    moved: set[Shape] = set()
    for place, owner in joins.items():
        if place != owner:
            moved.update(members[place])
            members[owner] += members[place]
            members[place] = []
    return moved


def _merged(parties: Sequence[Party], joins: Mapping[int, int]) -> dict[int, Party]:
    """The parties that are left, each with those that joined it."""
    parts: dict[int, list[Signature]] = {}
    for place, party in enumerate(parties):
        parts.setdefault(joins.get(place, place), []).append(party.signature)
    left = {place: parties[place] for place in parts}
    for place in set(joins.values()):
        left[place] = left[place]._replace(signature=Signature.total(parts[place]))
    return left


def _seeds(
    holders: Mapping[str, list[int]], graph: CliqueGraph, taken: set[int]
) -> list[list[int]]:
    """V-cliques whose members mostly share nothing with a core, to stand as cores themselves.

    CORE can wear a small chain down to nothing, which would leave its satellites nowhere to go.
    Sites come first, and then the largest.
    """
    cored = {link for link, nodes in holders.items() if not taken.isdisjoint(nodes)}
    drawn = {node for link in cored for node in holders[link]}
    free = [
        link
        for link, nodes in holders.items()
        if 2 * graph.count(drawn.intersection(nodes)) <= graph.count(nodes)
    ]
    seeds = []
    for link in sorted(free, key=lambda v: (v[0] != SITE, -graph.count(holders[v]), v)):
        if taken.isdisjoint(holders[link]):
            seeds.append(holders[link])
            taken.update(holders[link])
    return seeds


def blocks(members: Iterable[Shape]) -> tuple[list[Shape | None], list[dict[Shape, int]]]:
    """From scratch: each member's shape among these members, and the blocks that they form."""
    members = list(members)
    holders = Counter(link for member in members for link in (*member.names, *member.links))
    shared = {link for link, count in holders.items() if count > 1}
    shapes = [member.keeping(shared.__contains__) for member in members]
    counts = Counter(filter(None, shapes))
    index: dict[str, list[Shape]] = {}
    for shape in counts:
        for link in (*shape.names, *shape.links):
            index.setdefault(link, []).append(shape)
    found = []
    for start in sorted(counts):
        block = {}
        queue = [start]
        for shape in queue:
            if shape in counts:
                block[shape] = counts.pop(shape)
                for link in (*shape.names, *shape.links):
                    queue += index.pop(link, ())
        if block:
            found.append(block)
    return shapes, found
