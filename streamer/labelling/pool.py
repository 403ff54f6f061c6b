"""The pairs of some records that could match, and the clusters that their weights give.

It stands in for the engine, which is too slow to run after each answer. The solver is the same, but
a pair that the pool lacks is taken for a mismatch rather than scored.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamer.clustering.partition import partition
from streamer.domain.records import Record
from streamer.domain.weights import APART, CERTAIN, EVEN, Weights
from streamer.matching.fields.base import Ints, Mask
from streamer.matching.fragments import unpacked_keys
from streamer.matching.matcher import Matcher
from streamer.matching.prepared import Prepared
from streamer.matching.training import candidates
from streamer.matching.training.candidates import Pairs, decoded, distinct, encoded

# No correction that a few answers can bring about makes a match of a pair below this.
_HOPELESS = CERTAIN // 1000
_MOST_IMPLIED_PAIRS = 400_000
# A larger component is cut at its weakest edges first, since solving it costs its size squared.
_LARGEST_COMPONENT = 1500


class Answers(NamedTuple):
    """Pairs of a pool's nodes, and whether each was said to match."""

    left: Ints
    right: Ints
    matches: Mask

    def votes(self, one: Mask, other: Mask) -> int:
        """The yeses less the noes between two sets of nodes."""
        across = (one[self.left] & other[self.right]) | (other[self.left] & one[self.right])
        return 2 * int(self.matches[across].sum()) - int(across.sum())


class Pool:
    """Records with the same cleaned values share a *node*, which is known by its place."""

    def __init__(self, matcher: Matcher, records: Sequence[Record], window: int) -> None:
        self.matcher = matcher
        places: dict[bytes, int] = {}
        nodes = [places.setdefault(profile, len(places)) for profile in matcher.clean(records)]
        self.node_of = {record.id: node for record, node in zip(records, nodes, strict=True)}
        _, firsts, self.sizes = np.unique(nodes, return_index=True, return_counts=True)
        # One record for each node.
        self.records = [records[first] for first in firsts.tolist()]
        self.prepared = matcher.prepare(list(places))
        self.count = len(places)
        # A number that nodes share if they are of one source with no duplicates.
        names = [each.source or node for node, each in enumerate(self.prepared)]
        numbers: dict[object, int] = {}
        self.rivalries: Ints = np.array([numbers.setdefault(name, len(numbers)) for name in names])
        every = np.arange(self.count)
        # Copies that do not match each other, as blank records do not, cannot be placed as one.
        self.is_plural: Mask = (self.sizes > 1) & (
            matcher.score(self.prepared, every, every) <= EVEN
        )
        self._codes = self._possible_pairs(matcher, window)
        self.pairs = decoded(self._codes, self.count)
        self.uncorrected = self.weights(matcher)

    def _possible_pairs(self, matcher: Matcher, window: int) -> Ints:
        fragments = candidates.numbered_fragments(matcher.comparer, self.prepared)
        # Blocking was learned without the answers, so it may lack the matches that they reveal.
        unblocked = candidates.likely_pairs(fragments, self.rivalries, len(matcher.columns))
        likely = distinct(np.concatenate((unblocked, _blocked(matcher, self.prepared, window))))
        weights = matcher.score(self.prepared, *decoded(likely, self.count))
        components = _components(decoded(likely[weights > EVEN], self.count), self.count)
        implied = candidates.pairs_within(components, self.rivalries, _MOST_IMPLIED_PAIRS)
        implied = np.setdiff1d(implied, likely, assume_unique=True)
        implied_weights = matcher.score(self.prepared, *decoded(implied, self.count))
        codes = np.concatenate((likely, implied))
        weights = np.concatenate((weights, implied_weights))
        left, right = decoded(codes, self.count)
        forbidden = (weights == APART) & (components[left] == components[right])
        is_plural = self.is_plural[left] | self.is_plural[right]
        return np.sort(codes[((weights > _HOPELESS) | forbidden) & ~is_plural])

    def weights(self, matcher: Matcher) -> Weights:
        """Of each pair. The matcher may differ from the first only in its correction."""
        return matcher.score(self.prepared, *self.pairs)

    def weights_of(self, weights: Weights, left: Ints, right: Ints) -> Weights:
        """Of any pairs, given those of the pool's."""
        codes = encoded(left, right, self.count)
        places = np.searchsorted(self._codes, codes)
        is_known = np.append(self._codes, -1)[places] == codes
        return np.where(left == right, CERTAIN, np.append(weights, 0)[places] * is_known)

    def clusters(self, weights: Weights) -> Ints:
        """For each node, the number of its cluster, which is that of one of the cluster's nodes."""
        left, right = self.pairs
        labels = self._bounded_components(weights)
        inside = np.flatnonzero(labels[left] == labels[right])
        inside = inside[np.argsort(labels[left[inside]], kind="stable")]
        counts = np.bincount(labels, minlength=self.count)
        pair_counts = np.bincount(labels[left[inside]], minlength=self.count)
        edge_counts = np.bincount(labels[left[inside]], weights[inside] > EVEN, self.count)
        nodes = np.argsort(labels, kind="stable")
        node_starts = np.cumsum(counts) - counts
        pair_starts = np.cumsum(pair_counts) - pair_counts
        # Each node's place within its component.
        places = np.empty(self.count, np.int64)
        places[nodes] = np.arange(self.count) - node_starts[labels[nodes]]
        rows, columns, known = places[left[inside]], places[right[inside]], weights[inside]
        for label in np.flatnonzero(edge_counts < counts * (counts - 1) // 2).tolist():
            members = nodes[node_starts[label] : node_starts[label] + counts[label]]
            own = slice(pair_starts[label], pair_starts[label] + pair_counts[label])
            rivalries = self.rivalries[members]
            matrix = APART * (rivalries[:, None] == rivalries)
            matrix[rows[own], columns[own]] = matrix[columns[own], rows[own]] = known[own]
            parts = partition(matrix, self.sizes[members])
            labels[members] = members[(parts[:, None] == parts).argmax(axis=1)]
        return labels

    def _bounded_components(self, weights: Weights) -> Ints:
        left, right = self.pairs
        is_edge = weights > EVEN
        while True:
            labels = _components(Pairs(left[is_edge], right[is_edge]), self.count)
            in_giant = is_edge & (np.bincount(labels)[labels[left]] > _LARGEST_COMPONENT)
            if not in_giant.any():
                return labels
            is_edge &= ~in_giant | (weights > np.quantile(weights[in_giant], 0.25))


def _blocked(matcher: Matcher, prepared: list[Prepared], window: int) -> Ints:
    """The pairs that share a key, and are within `window` places in its order."""
    postings = sorted(
        (key, order, node)
        for node, each in enumerate(prepared)
        for key, order in unpacked_keys(matcher.keys(each)).items()
    )
    keys = np.array([int.from_bytes(key) for key, _, _ in postings], np.uint64)
    nodes = np.array([node for _, _, node in postings], np.int64)
    found = []
    for gap in range(1, window + 1):
        shared = keys[gap:] == keys[:-gap]
        found.append(encoded(nodes[gap:][shared], nodes[:-gap][shared], len(prepared)))
    return np.concatenate(found)


def _components(edges: Pairs, count: int) -> Ints:
    """For each node, the lowest node that a chain of edges joins it to."""
    labels = np.arange(count)
    left, right = edges
    while len(left):
        np.minimum.at(labels, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(labels, labels[labels]):
            labels = labels[labels]
        apart = labels[left] != labels[right]
        left, right = labels[left[apart]], labels[right[apart]]
    return labels
