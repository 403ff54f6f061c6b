"""CLUSTER: cores and satellites into groups, by the SV-index ("Robust Group Linkage", 5).

Departures from the paper:
- Satellites are placed in rounds, against the clusters as they stood before the round, so that
  their order does not matter. One that fits two clusters equally waits.
- An element with no rival has a perfect silhouette, so the index alone would merge the last two
  clusters of any block. Two clusters must therefore be similar as wholes, and two with cores must
  share a value that several members on each side hold: one wrong value never merges them.
- Only clusters that share a dominant value are adjusted, and the work on a block is capped.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import NamedTuple, TypeAlias

from streamer.methods.groups.similarity import AttributeWeights, Signature, similarity

ALPHA = 0.01
BETA = 0.02
_TOLERANCE = 1e-9
_ROUNDS = 3
_RIVALS = 3
# Adjusting stops once it has looked at this many similarities, at the same point in every run.
_BUDGET = 3000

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


class _Facts:
    """What is known of one cluster."""

    def __init__(self, cluster: Cluster, elements: Sequence[Element]) -> None:
        self.cluster = cluster
        self.places = frozenset(cluster)
        parts = [elements[place].signature for place in cluster]
        self.signature = parts[0] if len(parts) == 1 else Signature.total(parts)
        self.has_core = any(elements[place].is_core for place in cluster)
        self.similarities: dict[int, float] = {}


class Clustering:
    def __init__(self, elements: Sequence[Element], weights: AttributeWeights) -> None:
        self._elements = elements
        self._weights = weights
        self._known: dict[Cluster, _Facts] = {}
        self._spent = 0

    def _facts(self, cluster: Cluster) -> _Facts:
        facts = self._known.get(cluster)
        if facts is None:
            facts = self._known[cluster] = _Facts(cluster, self._elements)
        return facts

    def signature(self, cluster: Cluster) -> Signature:
        return self._facts(cluster).signature

    def has_core(self, cluster: Cluster) -> bool:
        return self._facts(cluster).has_core

    def initial(self) -> list[Cluster]:
        """A cluster for each core, with the satellites that clearly belong to it."""
        clusters: list[Cluster] = [(p,) for p, e in enumerate(self._elements) if e.is_core]
        waiting = [p for p, e in enumerate(self._elements) if not e.is_core]
        for _ in range(_ROUNDS):
            if not any(self._elements[place].signature.links for place in waiting):
                break
            holders = self._chief_holders(clusters)
            joining: dict[Cluster | None, list[int]] = {}
            for place in waiting:
                joining.setdefault(self._best(place, holders), []).append(place)
            waiting = joining.pop(None, [])
            if not joining:
                break
            clusters = [_joined(cluster, joining.get(cluster, ())) for cluster in clusters]
        return clusters + [(place,) for place in waiting]

    def _best(self, place: int, holders: dict[str, list[_Facts]]) -> Cluster | None:
        signature = self._elements[place].signature
        near = {facts for link in signature.links for facts in holders.get(link, ())}
        scores = sorted(
            (similarity(signature, f.signature, self._weights), f.cluster) for f in near
        )
        if not scores or scores[-1][0] < self._weights.initial - _TOLERANCE:
            return None
        tied = len(scores) > 1 and scores[-1][0] - scores[-2][0] < _TOLERANCE
        return None if tied else scores[-1][1]

    def adjust(self, clusters: list[Cluster]) -> list[Cluster]:
        """Take the best plan for a pair of clusters, for as long as one raises the index."""
        while better := self._improve(clusters):
            clusters = better
        return clusters

    def _improve(self, clusters: list[Cluster]) -> list[Cluster] | None:
        candidates = []
        for a, b in self._in_touch(clusters):
            if self._spent >= _BUDGET:
                return None
            if self._may_merge(a, b) or self._may_move(a, b) or self._may_move(b, a):
                border = self.border(a, b) | self.border(b, a)
                if border:
                    candidates.append((-benefit(border.values()), a, b, border))
        current = self.index(clusters) if candidates else 0.0
        for _, a, b, border in sorted(candidates, key=lambda candidate: candidate[:3]):
            rest = [cluster for cluster in clusters if cluster not in (a, b)]
            plans = [[*rest, *plan] for plan in self._plans(a, b, set(border))]
            score, best = max(((self.index(plan), plan) for plan in plans), default=(current, []))
            if score > current + _TOLERANCE:
                return best
            if self._spent >= _BUDGET:
                break
        return None

    def index(self, clusters: Sequence[Cluster]) -> float:
        """The SV-index: the mean silhouette of the elements."""
        near = self._chief_holders(clusters)
        total = 0.0
        for own in map(self._facts, clusters):
            for place in own.cluster:
                signature = self._elements[place].signature
                rivals = {f for value in (*signature.names, *signature.links) for f in near[value]}
                rival = max([self._similarity(place, f) for f in rivals - {own}], default=0.0)
                total += silhouette(self._similarity(place, own), rival)
        return total / len(self._elements)

    def border(self, own: Cluster, rival: Cluster) -> dict[int, float]:
        """The elements of `own` that are nearly as close to `rival`, with their silhouettes."""
        return {
            place: score
            for place, ours, theirs in self._torn(own, rival, self.signature(rival).links.keys())
            if on_border(score := silhouette(ours, theirs), self._weights.border)
        }

    def _torn(
        self, own: Cluster, rival: Cluster, links: Set[str]
    ) -> Iterator[tuple[int, float, float]]:
        """The elements of `own` that hold any of `links`, with their similarity to each cluster."""
        ours = self._facts(own)
        theirs = self._facts(rival)
        for place in own if links else ():
            if not links.isdisjoint(self._elements[place].signature.links):
                yield place, self._similarity(place, ours), self._similarity(place, theirs)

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
        """Whether a satellite of `own` has a value that weighs more in `rival`, and fits there."""
        ours = self.signature(own)
        theirs = self.signature(rival)
        shared = ours.links.keys() & theirs.links.keys()
        heavier = {link for link in shared if theirs.weight(link) > ours.weight(link)}
        return self.has_core(rival) and any(
            there > here and not self._elements[place].is_core
            for place, here, there in self._torn(own, rival, heavier)
        )

    def _in_touch(self, clusters: list[Cluster]) -> list[tuple[Cluster, Cluster]]:
        """Each cluster, with the chief holder among cored clusters of each of its values."""
        chiefs = self._chief_holders(list(filter(self.has_core, clusters)))
        pairs = {
            (min(cluster, chief), max(cluster, chief))
            for cluster in clusters
            for chief in {
                chiefs[v][0].cluster for v in self.signature(cluster).links if v in chiefs
            }
            if chief != cluster
        }
        return sorted(pairs)

    def _chief_holders(self, clusters: Sequence[Cluster]) -> dict[str, list[_Facts]]:
        """For each value, the few clusters that hold it most. Only they are scored for it."""
        everyone = list(map(self._facts, clusters))
        holders: dict[str, list[tuple[int, int, int]]] = {}
        for at, facts in enumerate(everyone):
            for value, count in (facts.signature.names | facts.signature.links).items():
                holders.setdefault(value, []).append((-count, facts.signature.size, at))
        return {
            value: [everyone[at] for _, _, at in sorted(some)[:_RIVALS]]
            for value, some in holders.items()
        }

    def _similarity(self, place: int, cluster: _Facts) -> float:
        self._spent += 1
        score = cluster.similarities.get(place)
        if score is None:
            element = self._elements[place].signature
            inside = place in cluster.places
            score = similarity(element, cluster.signature, self._weights, inside=inside)
            cluster.similarities[place] = score
        return score


def _joined(cluster: Cluster, more: Iterable[int]) -> Cluster:
    return tuple(sorted((*cluster, *more)))
