"""CLUSTER: cores and satellites into groups, by the SV-index ("Robust Group Linkage", 5).

Departures from the paper:
- Satellites are placed in rounds, against the clusters as they stood before the round, so that
  their order does not matter. One that fits two clusters equally waits.
- An element with no rival has a perfect silhouette, so the index alone would merge the last two
  clusters of any block. Two clusters must therefore be similar as wholes, and two with cores must
  share a value that several members on each side hold: one wrong value never merges them.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

from streamer.groups.similarity import Signature, Weights, similarity

ALPHA, BETA = 0.01, 0.02
_TOLERANCE = 1e-9
_ROUNDS = 3
# Adjusting stops once it has computed this many similarities, at the same point in every run.
_BUDGET = 5000

# The places of a cluster's elements, in rising order.
Cluster: TypeAlias = tuple[int, ...]


class Element(NamedTuple):
    signature: Signature
    is_core: bool


def silhouette(own: float, rival: float, alpha: float = ALPHA, beta: float = BETA) -> float:
    return (own - rival + alpha) / (max(own, rival) + beta)


def on_border(score: float, threshold: float) -> bool:
    return score <= threshold + _TOLERANCE


def benefit(border_scores: Iterable[float]) -> float:
    return sum(1 - score for score in border_scores)


class Clustering:
    def __init__(self, elements: Sequence[Element], weights: Weights) -> None:
        self._elements = elements
        self._weights = weights
        self._signatures: dict[Cluster, Signature] = {}
        self._similarities: dict[tuple[int, Cluster], float] = {}

    def signature(self, cluster: Cluster) -> Signature:
        if len(cluster) == 1:
            return self._elements[cluster[0]].signature
        if cluster not in self._signatures:
            parts = (self._elements[place].signature for place in cluster)
            self._signatures[cluster] = Signature.total(parts)
        return self._signatures[cluster]

    def has_core(self, cluster: Cluster) -> bool:
        return any(self._elements[place].is_core for place in cluster)

    def initial(self) -> list[Cluster]:
        """A cluster for each core, with the satellites that clearly belong to it."""
        clusters: list[Cluster] = [(p,) for p, e in enumerate(self._elements) if e.is_core]
        waiting = [p for p, e in enumerate(self._elements) if not e.is_core]
        for _ in range(_ROUNDS):
            if not any(self._elements[place].signature.links for place in waiting):
                break
            holders = self._holders(clusters)
            joining: dict[Cluster | None, list[int]] = {}
            for place in waiting:
                joining.setdefault(self._best(place, holders), []).append(place)
            waiting = joining.pop(None, [])
            if not joining:
                break
            clusters = [_joined(cluster, joining.get(cluster, ())) for cluster in clusters]
        return clusters + [(place,) for place in waiting]

    def _best(self, place: int, holders: dict[str, list[Cluster]]) -> Cluster | None:
        signature = self._elements[place].signature
        near = {cluster for link in signature.links for cluster in holders.get(link, ())}
        scores = sorted((similarity(signature, self.signature(c), self._weights), c) for c in near)
        if not scores or scores[-1][0] < self._weights.initial - _TOLERANCE:
            return None
        tied = len(scores) > 1 and scores[-1][0] - scores[-2][0] < _TOLERANCE
        return None if tied else scores[-1][1]

    def adjust(self, clusters: list[Cluster]) -> list[Cluster]:
        """Take the best plan for a pair of clusters, for as long as one raises the index."""
        while len(self._similarities) < _BUDGET and (better := self._improve(clusters)):
            clusters = better
        return clusters

    def _improve(self, clusters: list[Cluster]) -> list[Cluster] | None:
        candidates = []
        for a, b in self._in_touch(clusters):
            if len(self._similarities) >= _BUDGET:
                break
            if self._may_merge(a, b) or self._may_move(a, b) or self._may_move(b, a):
                border = self.border(a, b) | self.border(b, a)
                if border:
                    candidates.append((-benefit(border.values()), a, b, border))
        for _, a, b, border in sorted(candidates, key=lambda candidate: candidate[:3]):
            if len(self._similarities) >= _BUDGET:
                break
            rest = [cluster for cluster in clusters if cluster not in (a, b)]
            plans = [[*rest, *plan] for plan in self._plans(a, b, set(border))]
            best = max(plans, key=self.index, default=None)
            if best and self.index(best) > self.index(clusters) + _TOLERANCE:
                return best
        return None

    def index(self, clusters: Sequence[Cluster]) -> float:
        """The SV-index: the mean silhouette of the elements."""
        scores = [
            silhouette(
                self._similarity(place, own),
                max((self._similarity(place, c) for c in clusters if c is not own), default=0.0),
            )
            for own in clusters
            for place in own
        ]
        return sum(scores) / len(scores)

    def border(self, own: Cluster, rival: Cluster) -> dict[int, float]:
        """The elements of `own` that are nearly as close to `rival`, with their silhouettes."""
        scores = {p: silhouette(self._similarity(p, own), self._similarity(p, rival)) for p in own}
        return {p: score for p, score in scores.items() if on_border(score, self._weights.border)}

    def _plans(self, a: Cluster, b: Cluster, border: set[int]) -> Iterator[list[Cluster]]:
        """Merge the two, or move the border's satellites either way. Alone they have no core."""
        if self._may_merge(a, b):
            yield [_joined(a, b)]
        moving = {place for place in border if not self._elements[place].is_core}
        left_a, left_b = (tuple(p for p in cluster if p not in moving) for cluster in (a, b))
        if moving and self.has_core(a) and self.has_core(b):
            yield [_joined(left_a, moving), left_b]
            yield [left_a, _joined(left_b, moving)]

    def _may_merge(self, a: Cluster, b: Cluster) -> bool:
        small, large = sorted((self.signature(a), self.signature(b)), key=lambda s: s.size)
        cores = self.has_core(a) + self.has_core(b)
        support = max(min(n, large.links.get(link, 0)) for link, n in small.links.items())
        if cores == 0 or (cores == 2 and support < 2):
            return False
        # As close as a lone element must be to lie on the border.
        return similarity(small, large, self._weights) >= 1 - self._weights.border - _TOLERANCE

    def _may_move(self, own: Cluster, rival: Cluster) -> bool:
        links = self.signature(rival).links.keys()
        return self.has_core(rival) and any(
            not self._elements[place].is_core
            and not links.isdisjoint(self._elements[place].signature.links)
            and self._similarity(place, rival) > self._similarity(place, own)
            for place in own
        )

    def _in_touch(self, clusters: list[Cluster]) -> list[tuple[Cluster, Cluster]]:
        """The pairs that share a dominant value. No other pair can be similar enough."""
        holders = self._holders(sorted(clusters)).values()
        pairs = {pair for some in holders for pair in combinations(some, 2)}
        return sorted(pair for pair in pairs if self.has_core(pair[0]) or self.has_core(pair[1]))

    def _holders(self, clusters: list[Cluster]) -> dict[str, list[Cluster]]:
        holders: dict[str, list[Cluster]] = {}
        for cluster in clusters:
            for link in self.signature(cluster).links:
                holders.setdefault(link, []).append(cluster)
        return holders

    def _similarity(self, place: int, cluster: Cluster) -> float:
        key = (place, cluster)
        if key not in self._similarities:
            element, whole = self._elements[place].signature, self.signature(cluster)
            inside = place in cluster
            self._similarities[key] = similarity(element, whole, self._weights, inside=inside)
        return self._similarities[key]


def _joined(cluster: Cluster, more: Iterable[int]) -> Cluster:
    return tuple(sorted((*cluster, *more)))
