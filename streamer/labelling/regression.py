"""Learns a correction's weights: a logistic regression whose prior is the model's own score.

No answers change nothing, and four things keep a few, or a few wrong ones, from doing harm:

- Every weight is drawn towards zero, on a scale that suits how close the matches are to even odds.
- Each answer may be a slip, so one that the rest contradict is set aside rather than fitted.
- Pairs are asked about for reasons that a pair's score cannot see, such as the sizes of their
  clusters. These *circumstances* get weights too, which explain their share and are then dropped.
- The correction is scaled down until it overturns no more pairs than so many answers can justify.
"""

import math
from typing import NamedTuple

import numpy as np

from streamer.domain.weights import APART, CERTAIN, EVEN
from streamer.labelling.pool import Answers, Pool
from streamer.matching.correction import Correction
from streamer.matching.corrector import MEASURES, WEIGHT_UNIT
from streamer.matching.fields.base import Floats, Ints, Mask
from streamer.matching.rarity import BIT

# The share of answers that are presumed wrong.
_SLIPS = 0.05
# The *margin* is the log2 odds below which this share of the matches lie, within these bounds.
_MARGINAL_SHARE = 0.15
_MARGINS = (0.15, 3.0)
# The prior's standard deviations. The bias's, and that of all the columns together, are in margins.
_BIAS_SPREAD = 0.5
_COLUMNS_SPREAD = 0.7
_SLOPE_SPREAD = 0.02
_CIRCUMSTANCE_SPREAD = 2.0
# How the columns' spread is shared between a level and each of `MEASURES`.
_LEVEL_SPREAD = 0.7
_MEASURE_SPREADS = (0.1, 1.5, 1.5)
# F1 is highest where pairs match from a chance of about 0.4, so even odds are aimed at that.
_F1_BITS = 0.6
# Each answer may overturn this share of the matching pairs.
_OVERTURNED_PER_ANSWER = 0.0015
_SHRINKAGE = 0.85
_SAMPLED_PAIRS = 2000
_ROUNDS = 25
_LN2 = math.log(2)


class Examples(NamedTuple):
    """A row for each answered pair. The features begin with 1, and then the model's log2 odds."""

    features: Floats
    circumstances: Floats
    matches: Mask

    def only(self, chosen: Mask) -> "Examples":
        return Examples(self.features[chosen], self.circumstances[chosen], self.matches[chosen])


class Regression:
    """Fits answers about the pairs of one pool."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._columns = pool.matcher.columns
        weights = pool.uncorrected
        self._clusters = pool.clusters(weights)
        self._sizes = np.bincount(self._clusters, pool.sizes)
        self._rivalries: dict[int, set[int]] = {}
        for cluster, rivalry in zip(self._clusters.tolist(), pool.rivalries.tolist(), strict=True):
            self._rivalries.setdefault(cluster, set()).add(rivalry)
        chances = weights.clip(0) / CERTAIN
        # Measured from the doubtful pairs, a feature moves them apart rather than all one way.
        doubtful = self._drawn(chances * (1 - chances))
        self._centre = _mean(self._features(*doubtful))
        self._centre[:2] = 0
        self._usual_circumstances = _mean(self._circumstances(*doubtful)) * [0, 1, 1]
        self._spreads = self._prior_spreads(self._features(*self._drawn(chances)))
        self._typical = self._features(*self._drawn((weights != APART).astype(np.float64)))

    def examples(self, answers: Answers) -> Examples:
        left, right, matches = answers
        return Examples(self._features(left, right), self._circumstances(left, right), matches)

    def fit(self, examples: Examples) -> Floats:
        """The bits that one unit of each feature adds."""
        features, circumstances, matches = examples
        own = (features - self._centre) * self._spreads
        dropped = (circumstances - self._usual_circumstances) * _CIRCUMSTANCE_SPREAD
        offsets = features[:, 1] - _F1_BITS
        fitted = _newton(np.hstack((own, dropped)) * _LN2, offsets * _LN2, matches)
        weights = fitted[: len(self._spreads)] * self._spreads
        weights[0] -= weights @ self._centre
        return self._restrained(weights, len(matches))

    def correction(self, weights: Floats) -> Correction:
        """The weights as integers."""
        bias, slope, *rest = weights.tolist()
        each = iter(rest)
        measures = {
            column.name: {name: round(WEIGHT_UNIT * next(each)) for name in MEASURES}
            for column in self._columns
        }
        levels = {
            column.name: {level.name: round(BIT * next(each)) for level in column.levels}
            for column in self._columns
        }
        return Correction(round(BIT * bias), round(WEIGHT_UNIT * slope), levels, measures)

    def _features(self, left: Ints, right: Ints) -> Floats:
        pairs = left.astype(np.intp), right.astype(np.intp)
        levels, measures = self._pool.matcher.measures(self._pool.prepared, *pairs)
        by_level = [
            np.eye(len(column.levels))[levels[:, index]]
            for index, column in enumerate(self._columns)
        ]
        return np.hstack([np.ones((len(left), 1)), measures / BIT, *by_level])

    def _circumstances(self, left: Ints, right: Ints) -> Floats:
        """Whether a pair's clusters hold rivals, how large they are, and whether they are one."""
        one, other = self._clusters[left], self._clusters[right]
        rivalled = [
            a != b and not self._rivalries[a].isdisjoint(self._rivalries[b])
            for a, b in zip(one.tolist(), other.tolist(), strict=True)
        ]
        stakes = np.log2(self._sizes[one] * self._sizes[other]) * (one != other)
        return np.column_stack((2.0 * np.array(rivalled), stakes / 4, one == other))

    def _drawn(self, shares: Floats) -> tuple[Ints, Ints]:
        """Some of the pool's pairs, each in proportion to its share."""
        count = _SAMPLED_PAIRS if shares.any() else 0
        marks = (np.arange(count) + 0.5) / _SAMPLED_PAIRS * shares.sum()
        places = np.searchsorted(np.cumsum(shares), marks)
        return self._pool.pairs.left[places], self._pool.pairs.right[places]

    def _prior_spreads(self, of_matches: Floats) -> Floats:
        weights = self._pool.uncorrected
        chance = np.quantile(np.append(weights[weights > EVEN], CERTAIN - 1), _MARGINAL_SHARE)
        margin = np.clip(math.log2(chance / max(CERTAIN - chance, 1)), *_MARGINS)
        spreads = np.full(len(self._centre), _LEVEL_SPREAD)
        spreads[:2] = 0
        spreads[2 : 2 + len(MEASURES) * len(self._columns)] = _MEASURE_SPREADS * len(self._columns)
        # However many columns there are, together they move a typical match by as much.
        variance = _mean(((of_matches - self._centre) * spreads) ** 2).sum()
        spreads *= margin * _COLUMNS_SPREAD / math.sqrt(max(variance, _LEVEL_SPREAD**2))
        spreads[:2] = margin * _BIAS_SPREAD, _SLOPE_SPREAD
        return spreads

    def _restrained(self, weights: Floats, answers: int) -> Floats:
        odds = self._typical[:, 1]
        allowed = _OVERTURNED_PER_ANSWER * answers * (odds > 0).sum()
        shifts = self._typical @ weights
        scale = 1.0
        while scale > 0.01 and ((odds + scale * shifts > 0) != (odds > 0)).sum() > allowed:
            scale *= _SHRINKAGE
        return scale * weights


def _mean(rows: Floats) -> Floats:
    """Of no rows it is zero."""
    mean: Floats = rows.sum(axis=0) / max(len(rows), 1)
    return mean


def _newton(features: Floats, offsets: Floats, matches: Mask) -> Floats:
    """The likeliest weights under a standard normal prior. Odds are in natural logarithms."""
    weights = np.zeros(features.shape[1])
    likelihood = np.where(matches, 1 - _SLIPS, _SLIPS)
    for _ in range(_ROUNDS):
        chances = 1 / (1 + np.exp(-(offsets + features @ weights).clip(-30, 30)))
        # The chance that each pair matches, given its answer and that answers can slip.
        believed = chances * likelihood / (chances * likelihood + (1 - chances) * (1 - likelihood))
        gradient = features.T @ (believed - chances) - weights
        curvature = (features.T * (chances * (1 - chances))) @ features + np.eye(len(weights))
        step = np.linalg.solve(curvature, gradient)
        # A full step from far away can overshoot.
        weights += step / max(1, float(np.abs(step).max()))
    return weights
