"""Partitions a component's records by the paper's method: each follows its identifier."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from streamer.clustering.enforce import strongest_first
from streamer.clustering.graph import Graph, Part
from streamer.domain.weights import CERTAIN, Weights
from streamer.matching.distinct import DistinctSources
from streamer.methods.uniqueness import similarity
from streamer.methods.uniqueness.graph import Attribute, Matrix, Row, ValueGraph
from streamer.methods.uniqueness.linkage import ViolationRates, link
from streamer.methods.uniqueness.listings import CONSIDERED, Listing
from streamer.methods.uniqueness.namesakes import Namesakes

_THRESHOLD = 0.9
# Copies with no source count as sources of their own, up to this many.
_MAX_COPIES = 50
# All pairs of a column's spellings are compared, so lists may not multiply them past this.
_MAX_SPELLINGS = 1_000


@dataclass(frozen=True)
class UniquenessSolver:
    """Fills `clustering.graph.Solver`. `exact` says which unique columns are like phones."""

    rates: ViolationRates
    exact: Sequence[bool]
    distinct: DistinctSources | None = None

    def __call__(self, graph: Graph, components: Sequence[Part]) -> list[Part]:
        parts = []
        contested = []
        for nodes in components:
            listings = graph.profiles(nodes)
            if len({(one.name, one.details, one.values) for one in listings}) == 1:
                parts.append(nodes)
            else:
                contested.append((nodes, listings))
        matrices = graph.matrices([nodes for nodes, _ in contested])
        for (nodes, listings), weights in zip(contested, matrices, strict=True):
            groups = self._partition(listings, [graph.size(node) for node in nodes], weights)
            parts += ([nodes[i] for i in group] for group in groups)
        distinct = self.distinct
        if distinct and distinct.any_exclusive():
            return [piece for part in parts for piece in _one_per_source(graph, part, distinct)]
        return parts

    def _partition(
        self, listings: Sequence[Listing], sizes: Sequence[int], weights: Weights
    ) -> list[list[int]]:
        listings = _thinned(listings)
        identify = partial(_identifiers, listings, weights)
        columns = (similarity.exact_values if e else similarity.text_values for e in self.exact)
        attributes = [Attribute(identify, _THRESHOLD), *(Attribute(c, _THRESHOLD) for c in columns)]
        graph = ValueGraph(rows_of(listings, sizes), attributes)
        linkage = link(graph, self.rates)
        held = [graph.nodes_of(_spellings(listing)) for listing in listings]
        owners: dict[int, list[int]] = {}
        for entity, values in linkage.entities.items():
            for value in (entity, *values):
                owners.setdefault(value, []).append(entity)
        followers: dict[int | None, list[int]] = {}
        for record, nodes in enumerate(held):
            # A record with no identifier follows most of its values.
            leading = nodes[:1] if listings[record].name else nodes
            votes = Counter(e for node in leading for e in owners.get(linkage.value_of[node], ()))
            followers.setdefault(max(votes, key=votes.__getitem__, default=None), []).append(record)
        namesakes = Namesakes(graph, linkage, listings, held, weights)
        return [
            group
            for entity, records in followers.items()
            for group in namesakes.split(entity, records)
        ]


def _thinned(listings: Sequence[Listing]) -> Sequence[Listing]:
    """In a column with too many spellings, each record keeps only its commonest."""
    columns = []
    for column in zip(*(listing.values for listing in listings), strict=True):
        counts = Counter(value for values in column for value in values)
        if len(counts) > _MAX_SPELLINGS:
            column = tuple(own and (max(own, key=counts.__getitem__),) for own in column)
        columns.append(column)
    rows = zip(listings, zip(*columns, strict=True), strict=True)
    return [listing._replace(values=values) for listing, values in rows]


def _spellings(listing: Listing) -> list[Sequence[Hashable]]:
    return [[(listing.name, listing.details)] if listing.name else [], *listing.values]


def rows_of(listings: Sequence[Listing], sizes: Sequence[int]) -> list[Row]:
    """With one source or none, each record is its own witness."""
    several = len({listing.source for listing in listings}) > 1
    return [
        (source, _spellings(listing))
        for record, (listing, size) in enumerate(zip(listings, sizes, strict=True))
        for source in (
            [listing.source]
            if several and listing.source
            else [(record, copy) for copy in range(min(size, _MAX_COPIES))]
        )
    ]


def _identifiers(
    listings: Sequence[Listing], weights: Weights, spellings: Sequence[similarity.SuperIdentifier]
) -> tuple[Matrix, Matrix]:
    """Identifiers are as similar as they look, or as the learned matcher finds their records."""
    logical, appearance = similarity.super_identifiers(spellings)
    place = {spelling: i for i, spelling in enumerate(spellings)}
    holds = np.zeros((len(spellings), len(listings)))
    for record, listing in enumerate(listings):
        if listing.name:
            holds[place[listing.name, listing.details], record] = 1
    counts = holds.sum(axis=1)
    # Sums of whole numbers are exact, so no processor rounds them differently.
    learned = holds @ np.where(weights > CONSIDERED, weights, 0) @ holds.T
    learned /= np.outer(counts, counts) * CERTAIN
    matched = (learned > 0.5) * (_THRESHOLD + (1 - _THRESHOLD) * (2 * learned - 1))
    return np.maximum(logical, matched), appearance


def _one_per_source(graph: Graph, part: Part, distinct: DistinctSources) -> list[Part]:
    listings = zip(part, graph.profiles(part), strict=True)
    source = {node: one.source if one.source in distinct else "" for node, one in listings}
    named = list(filter(None, source.values()))
    if len(set(named)) == len(named):
        return [part]

    def opposed(small: Part, large: Part) -> bool:
        return not ({source[node] for node in small} - {""}).isdisjoint(map(source.get, large))

    return strongest_first(graph, part, opposed)
