"""The probability at which a pair matches.

Every algorithm takes one half for the line between a match and none. So another threshold does not
move that line. It multiplies each pair's odds by the one factor that brings the threshold to even,
as a change of prior would, and what users read is multiplied back.
"""

import numpy as np

from streamer.domain.weights import CERTAIN, EVEN, Weights

_DIGITS = 6


class Threshold:
    """Turns a matcher's weights into the graph's, and the graph's into probabilities.

    >>> Threshold(0.9).shifted(np.array([-1, 500_000, 900_000, 990_000, 1_000_000])).tolist()
    [-1, 100000, 500000, 916667, 1000000]
    >>> Threshold(0.9).probability(916_667)
    0.99
    >>> Threshold(0.9).unshifted(np.array([500_000, 1_000_000])).tolist()
    [900000, 1000000]
    """

    def __init__(self, probability: float = 0.5) -> None:
        # A matcher's weights above this one are edges.
        self.weight = min(max(round(probability * CERTAIN), 1), CERTAIN - 1)

    def shifted(self, weights: Weights) -> Weights:
        """In whole numbers, rounded up, so that exactly those above the threshold pass `EVEN`."""
        if self.weight == EVEN:
            return weights
        chances = weights.clip(0)
        pro = chances * (CERTAIN - self.weight)
        contra = (CERTAIN - chances) * self.weight
        shifted = -(-pro * CERTAIN // (pro + contra))
        # `APART` and `CERTAIN` are verdicts of settings, which no threshold gives or takes away.
        is_verdict = (weights < 0) | (weights == CERTAIN)
        return np.where(is_verdict, weights, np.minimum(shifted, CERTAIN - 1))

    def unshifted(self, weights: Weights) -> Weights:
        """The matcher's weights for these of the graph, which are not `APART`."""
        if self.weight == EVEN:
            return weights
        pro = weights * self.weight
        return pro * CERTAIN // (pro + (CERTAIN - weights) * (CERTAIN - self.weight))

    def probability(self, weight: int) -> float:
        """The match probability of a pair that has this weight in the graph."""
        if self.weight == EVEN:
            return max(weight, 0) / CERTAIN
        pro = max(weight, 0) * self.weight
        contra = (CERTAIN - weight) * (CERTAIN - self.weight)
        return round(pro / (pro + contra), _DIGITS)
