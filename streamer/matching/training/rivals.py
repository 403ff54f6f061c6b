"""Pairs that compete, since a record matches at most one record of a source with no duplicates."""

import numpy as np

from streamer.matching.fields.base import Floats, Ints, Mask
from streamer.matching.training.candidates import Pairs, decoded, encoded

_ROUNDS = 6
# Odds beyond this grow slowly, so that sums of them keep their precision.
_HUGE_BITS = 20
# More would join most records into a few large components, which are slow to solve.
_MOST_BONUS = 6
# So many unmatched records are imagined in each source.
_IMAGINED = 30


class Rivals:
    """A pair competes for two *slots*: each of its records' match in the other's source.

    A slot holds one pair only if that source is `distinct`.
    """

    def __init__(self, pairs: Pairs, sources: Ints, distinct: Mask) -> None:
        self._pairs = pairs
        self._sources = sources
        self._distinct = distinct
        in_order = sources[pairs.left] <= sources[pairs.right]
        self.first: Ints = np.where(in_order, pairs.left, pairs.right)
        self.second: Ints = np.where(in_order, pairs.right, pairs.left)
        self._slots = self._slot(self.first, self.second), self._slot(self.second, self.first)

    def _slot(self, record: Ints, partner: Ints) -> Ints:
        theirs = self._sources[partner]
        # A pair whose slot is not contested has one of its own.
        slots = np.where(
            self._distinct[theirs],
            record * len(self._distinct) + theirs,
            -1 - np.arange(len(record)),
        )
        return np.unique(slots, return_inverse=True)[1]

    def chances(self, odds: Floats) -> Floats:
        """Each pair's chance of being a match, from the odds that it would have with no rivals.

        Williams and Lau, "Approximate evaluation of marginal association probabilities with belief
        propagation".
        """
        huge = 2.0**_HUGE_BITS
        odds = np.where(odds > huge, huge * (np.log2(odds) - _HUGE_BITS + 1) ** 3, odds)
        one, other = self._slots
        free = np.ones(len(odds))
        for _ in range(_ROUNDS):
            claim = odds / (1 + (np.bincount(one, odds * free)[one] - odds * free))
            free = 1 / (1 + (np.bincount(other, claim)[other] - claim))
        chances: Floats = odds * free / (1 + np.bincount(one, odds * free)[one])
        return chances

    def best(self, scores: Floats) -> tuple[Mask, Mask]:
        """Whether no rival beats each pair: for its first record, and for its second."""
        found = []
        for slots in self._slots:
            top = np.full(len(scores), -np.inf)
            np.maximum.at(top, slots, scores)
            found.append(scores >= top[slots])
        return found[0], found[1]

    def unclaimed_bonus(self, chances: Floats) -> float:
        """How many bits likelier a match is, given that no rival has either record.

        If nearly every record has its match, two that are left over are probably each other's.
        """
        sizes = np.bincount(self._sources)
        codes = encoded(self._sources[self.first], self._sources[self.second], len(sizes))
        kinds, inverse = np.unique(codes, return_inverse=True)
        matched = np.bincount(inverse, chances)
        unclaimed = np.ones(len(kinds))
        sides = decoded(kinds, len(sizes))
        for own, other in (sides, sides[::-1]):
            taken = matched.clip(max=sizes[own]) * self._distinct[other]
            unclaimed *= 1 - taken / (sizes[own] + _IMAGINED)
        bits = -float(matched @ np.log2(unclaimed)) / max(float(matched.sum()), 1)
        return round(min(bits, _MOST_BONUS), 3)
