"""Evidence that sources copy each other, for `accu_copy.py`.

Independent sources often share a true value, but seldom a false one, since there are many to choose
from. So shared errors speak for copying, and each disagreement against it.
"""

import numpy as np

from streamer.methods.fusion.claim_table import ClaimTable, Floats
from streamer.methods.fusion.trust import FALSE_VALUES

# The share of its values that a copier copies, and the prior log odds that a pair copies.
COPY_RATE = 0.8
_COPY_PRIOR = -2.0
# Below 1, so that two sources still outvote one.
_FULL_COPY = 0.97
# The shares of agreement between which a starting rate rises from 0 to a full copy.
_CLONING = (0.8, 1)
_ECHOING = (0.6, 0.9)
# These keep `exp` from overflowing.
_MOST_LOG_ODDS = 30
_MOST_LOG_RATIO = 600


class SourcePairs:
    """The pairs of sources that ever agree. A pair's *rate* is how much it is taken to copy."""

    def __init__(self, table: ClaimTable) -> None:
        self._table = table
        sources = table.sources
        left, right = table.pairs()
        ones = table.source[left]
        others = table.source[right]
        codes = np.minimum(ones, others) * sources + np.maximum(ones, others)
        shares = table.share[left] * table.share[right]
        agree = table.value[left] == table.value[right]
        found, self._pair = np.unique(codes[agree], return_inverse=True)
        self._left = left[agree]
        self._right = right[agree]
        self._share = shares[agree]
        self.one, self.other = np.divmod(found, sources)
        self._disagreed = np.bincount(codes, shares * ~agree, sources**2)[found]
        self._agreed = np.bincount(self._pair, self._share)

    def cloning(self) -> Floats:
        """Rates for sources whose claims are nearly the same, gaps included."""
        made = np.bincount(self._table.source, self._table.share)
        overlap = self._agreed / (made[self.one] + made[self.other] - self._agreed + 1)
        return _ramp(overlap, *_CLONING)

    def echoing(self) -> Floats:
        """Rates for sources that mostly agree wherever both speak."""
        return _ramp(self._agreed / (self._agreed + self._disagreed + 1), *_ECHOING)

    def independence(self, rates: Floats) -> Floats:
        """The share of its vote that each claim keeps."""
        each = rates[self._pair]
        claims = len(self._table.value)
        return 1 / (
            1 + np.bincount(self._left, each, claims) + np.bincount(self._right, each, claims)
        )

    def chances(self, true: Floats, accuracy: Floats, rates: Floats) -> Floats:
        """The chance that each pair copies, from each claim's truth and its source's accuracy."""
        table = self._table
        rate = COPY_RATE
        one = accuracy[self._left]
        other = accuracy[self._right]
        mean = (one + other) / 2
        right = true[self._left]
        choices = self._false_choices(true, rates)[table.field[self._left]]
        both_right = mean / (one * other)
        both_wrong = (1 - mean) * choices / ((1 - one) * (1 - other))
        evidence = right * np.log(1 - rate + rate * both_right)
        evidence += (1 - right) * np.log(1 - rate + rate * both_wrong)
        odds = np.bincount(self._pair, evidence * self._share) + self._disagreed * np.log(1 - rate)
        chances: Floats = 1 / (
            1 + np.exp(-np.clip(odds + _COPY_PRIOR, -_MOST_LOG_ODDS, _MOST_LOG_ODDS))
        )
        return chances

    def _false_choices(self, true: Floats, rates: Floats) -> Floats:
        """For each field, how many pairs of independent errors it takes for one to coincide."""
        table = self._table
        fields = len(table.fields)
        wrong = (1 - true) * table.share
        items = table.item[table.value]
        others = np.bincount(items, wrong)[items] - np.bincount(table.value, wrong)[table.value]
        differing = np.bincount(table.field, wrong * others, fields) / 2
        shared = wrong[self._left] * (rates[self._pair] < COPY_RATE / 2)
        same = np.bincount(table.field[self._left], shared, fields)
        choices: Floats = (same + differing + FALSE_VALUES) / (same + 1)
        return np.minimum(choices, list(table.false_values.values()))

    def fit(self, accuracy: Floats) -> float:
        """The log likelihood of a claim, given each source's accuracy, to compare two outcomes.

        A claim is copied from the likeliest of the busier sources, or else made independently.
        """
        table = self._table
        sources = table.sources
        left, right = table.pairs()
        rank = np.argsort(np.argsort(-np.bincount(table.source), kind="stable"))
        swap = rank[table.source[left]] > rank[table.source[right]]
        original = np.where(swap, right, left)
        copy = np.where(swap, left, right)
        differ = table.value[left] != table.value[right]
        a = accuracy[table.source[left]]
        b = accuracy[table.source[right]]
        expected = 1 - a * b - (1 - a) * (1 - b) / FALSE_VALUES
        codes = table.source[copy] * sources + table.source[original]
        rates = 1 - (np.bincount(codes, differ) + 1) / (np.bincount(codes, expected) + 1)
        rates = np.clip(rates, 0, 0.99)[codes]
        rate = np.zeros(len(table.value))
        copied = np.zeros(len(table.value))
        np.maximum.at(rate, copy, rates)
        np.maximum.at(copied, copy, rates * ((rates == rate[copy]) & ~differ))
        own = accuracy[table.source]
        if_true = np.log(copied + (1 - rate) * own)
        if_false = np.log(copied + (1 - rate) * (1 - own) / FALSE_VALUES)
        odds = np.exp(np.minimum(np.bincount(table.value, if_true - if_false), _MOST_LOG_RATIO))
        unclaimed = np.maximum(1, FALSE_VALUES + 1 - np.bincount(table.item))
        total = if_false.sum() + np.log(np.bincount(table.item, odds) + unclaimed).sum()
        return float(total) / len(own)


def _ramp(shares: Floats, start: float, end: float) -> Floats:
    return np.clip((shares - start) / (end - start), 0, _FULL_COPY)
