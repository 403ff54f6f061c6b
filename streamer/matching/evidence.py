"""Weighs comparisons: Fellegi and Sunter, "A Theory for Record Linkage".

It departs from the paper in setting a match against lookalikes as well as unrelated records. All
sums are of integers and all curves are tables, so a pair's weight is the same on any machine.
"""

import math
from collections.abc import Sequence

import numpy as np

from streamer.domain.weights import CERTAIN, Weights
from streamer.matching.columns import Column
from streamer.matching.comparer import BIT, Comparison
from streamer.matching.fields.base import Floats, Ints
from streamer.matching.fields.people import MIDDLE_NAME
from streamer.matching.lookalikes import Lookalike, lookalikes
from streamer.matching.model import Chances, Model

_LOWEST, _HIGHEST = -21 * BIT, 200 * BIT
# Past this many bits the doubt shrinks slowly, so that millionths still rank two rivals.
_SURE = 7
_VOUCHES = 8


def _probability(bits: float) -> float:
    if bits <= _SURE:
        return 1 / (1 + math.pow(2, -bits))
    return 1 - (_SURE / bits) ** 2 / (1 + math.pow(2, _SURE))


_WEIGHT = np.array([round(CERTAIN * _probability(n / BIT)) for n in range(_LOWEST, _HIGHEST + 1)])
# What is lost from the lesser of two log odds when both alternatives are possible.
_EITHER = np.array([round(BIT * math.log2(1 + 2 ** (-n / BIT))) for n in range(8 * BIT)], np.int32)


def as_weights(odds: Ints) -> Weights:
    weights: Weights = _WEIGHT[np.clip(odds, _LOWEST, _HIGHEST) - _LOWEST]
    return weights


def chances(column: Column, learned: Chances, default: Sequence[float] | Floats) -> Floats:
    levels = zip(column.levels, default, strict=True)
    return np.array([learned.get(level.name, chance) for level, chance in levels])


def m_and_u(column: Column, model: Model) -> tuple[Floats, Floats]:
    known = column.learned(model)
    return (
        chances(column, known.m, [level.m for level in column.levels]),
        chances(column, known.u, [level.u for level in column.levels]),
    )


def presumed(kind: Lookalike, index: int, column: Column, m: Floats, u: Floats) -> Floats:
    """A lookalike's chances of each level before any are learned."""
    if index in kind.shared:
        return m
    # Related entities are loosely alike more often than strangers are.
    loose = np.array([not level.closeness for level in column.levels[1:]]) * m[1:]
    return np.concatenate(([1.0], 0.85 * u[1:] + 0.15 * loose / loose.sum()))


def _bits(ratios: Floats) -> Ints:
    return np.array([round(BIT * math.log2(ratio)) for ratio in ratios.tolist()], np.int32)


def _typical_rarity(column: Column, model: Model) -> float:
    """The rarity at which a value's weight needs no adjustment: that of a chance agreement."""
    known = column.learned(model)
    if known.rarity is None:
        return -math.log2(column.type.levels[0].u)
    shares = [2**-bits for bits in known.common.values()]
    rest = max(1 - math.fsum(shares), 0) * 2**-known.rarity
    return -math.log2(math.fsum(share * share for share in shares) + rest)


class Scales:
    """A model's weights, as tables."""

    def __init__(self, columns: Sequence[Column], model: Model) -> None:
        self.kinds = lookalikes(columns)
        learned = [model.lookalikes.get(kind.name) for kind in self.kinds]
        counts = [
            (known or kind).per_match for kind, known in zip(self.kinds, learned, strict=True)
        ]
        self.priors = np.array([round(BIT * model.prior), *_bits(1 / np.array(counts))], np.int32)
        self.priors += round(BIT * model.bias)
        roles = [column.type.role for column in columns]
        self.home = [i for i, role in enumerate(roles) if role in ("door", "area", "phone")]
        self._personal = [
            i
            for i, c in enumerate(columns)
            if c.type.role in ("birth", "own") and c.type is not MIDDLE_NAME
        ]
        self._can_move = "given" in roles and len(self.home) > 1 and bool(self._personal)
        self._moved = round(BIT * math.log2(model.moved))
        width = max((len(column.levels) for column in columns), default=0)
        self._offsets = width * np.arange(len(columns))[:, None]
        self._last = np.array([len(column.type.levels) for column in columns])[:, None]
        self._base = np.zeros((len(columns), width), np.int32)
        self._slope = np.zeros_like(self._base)
        self._typical = np.zeros((len(columns), 1), np.int32)
        # Against a lookalike a level has a weight of its own, or keeps that against strangers.
        self._own = np.zeros((len(columns), len(self.kinds), width), np.int32)
        self._keeps = np.zeros((len(columns), len(self.kinds)), np.bool_)
        for index, column in enumerate(columns):
            m, u = m_and_u(column, model)
            closeness = np.array([level.closeness for level in column.levels])
            self._base[index, : len(m)] = _bits(m / u)
            self._slope[index, : len(m)] = np.rint(16 * closeness)
            self._typical[index] = round(BIT * _typical_rarity(column, model))
            self._base[index, 1] = _bits(m[1:2])[0] + self._typical[index, 0]
            for place, (kind, known) in enumerate(zip(self.kinds, learned, strict=True)):
                given = (
                    known.chances.get(column.name, {}) if known and column.learned(model).m else {}
                )
                own = _bits(m / chances(column, given, presumed(kind, index, column, m, u)))
                self._keeps[index, place] = index in kind.distinct
                if index in kind.distinct:
                    own[closeness > 0] = 0
                self._own[index, place, : len(m)] = own

    def columns(self, found: Comparison) -> Ints:
        """Each column's evidence for a match rather than two unrelated records."""
        cells = found.levels + self._offsets
        surprise = found.rarities - self._typical
        slope = self._slope.take(cells)
        evidence = self._base.take(cells) + (slope * surprise >> 4) + found.nudges
        # Near agreement never counts for more than exact agreement on the same value would.
        exact = np.maximum(self._base[:, 1:2] + surprise, 0)
        near = (slope > 0) & (found.levels <= self._last)
        return np.where(near, np.minimum(evidence, exact), evidence)

    def relocation(self, evidence: Ints) -> Ints:
        """What is given back when a person may have moved: one event, not many wrong fields.

        Only something of the person's own, such as a birth date, can show that it is still them.
        """
        if not self._can_move:
            return np.zeros(evidence.shape[1], np.int32)
        moved = self._moved - evidence[self.home].sum(axis=0, dtype=np.int32)
        relief = np.maximum(moved, 0) + _EITHER.take(np.abs(moved), mode="clip")
        vouched = evidence[self._personal].max(axis=0) > _VOUCHES * BIT
        return np.where(vouched, relief, 0)

    def alternatives(self, found: Comparison, evidence: Ints) -> Ints:
        """The log odds of a match against unrelated records, then against each lookalike."""
        odds = self.priors[:, None] + self.relocation(evidence)
        odds[0] += evidence.sum(axis=0, dtype=np.int32)
        for index, levels in enumerate(found.levels if self.kinds else ()):
            odds[1:] += self._own[index].take(levels, axis=1)
            if (keeps := np.flatnonzero(self._keeps[index])).size:
                close = self._slope[index].take(levels) > 0
                odds[1 + keeps] += np.where(close, evidence[index], found.nudges[index])
        return odds

    def odds(self, found: Comparison) -> Ints:
        """The log odds of a match against all alternatives together."""
        unrelated, *others = self.alternatives(found, self.columns(found))
        odds = unrelated
        for other in others:
            odds = np.minimum(odds, other) - _EITHER.take(np.abs(odds - other), mode="clip")
        # Among clear matches, evidence that a lookalike would share too still breaks ties.
        ranked: Ints = odds + np.minimum((unrelated - odds) >> 3, np.maximum(odds - 4 * BIT, 0))
        return ranked
