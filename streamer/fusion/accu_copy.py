"""Learns source accuracy and copying with no labels.

This is ACCU with copy detection, from Dong, Berti-Equille and Srivastava, "Integrating Conflicting
Data: The Role of Source Dependence". Truth, accuracy and copying are estimated in turn. Three
departures keep that from settling on whichever bloc of copiers is largest:

- The first rounds discount sources whose claims, gaps included, are nearly the same. That needs no
  guess at the truth. Afterwards only sharing false values counts as copying.
- Accuracy is learned over all fields before it is refined for each.
- Copiers share a vote equally, since which of them is the original is seldom knowable.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamer.domain.records import Record
from streamer.domain.weights import Indexes
from streamer.fusion.claims import claims_of, counted
from streamer.fusion.trust import DEFAULT_ACCURACY, FALSE_VALUES, LEAST_WEIGHT
from streamer.fusion.values.pools import UNTYPED, Reading, pool

Floats = NDArray[np.float64]

_CLONE_ROUNDS, _OVERALL_ROUNDS, _ROUNDS = 6, 12, 16
# The share of its values that a copier copies, and the prior log odds that a pair copies.
_COPY_RATE, _COPY_PRIOR = 0.8, -2.0
# Sources begin to look like clones when this share of their claims is common to both.
_CLONE_OVERLAP = 0.8
# Below 1, so that two sources still outvote one.
_FULL_COPY = 0.97
# An estimate starts as if this many claims had agreed with the broader one.
_OVERALL_PRIOR, _FIELD_PRIOR = 4, 10
_MAX_SOURCES = 2_000
_MAX_CLAIMS = 400_000
_MAX_PAIRS = 5_000_000
_MAX_COPYING = 20_000


class _Table:
    """Claims as arrays. An *item* is one field of one entity, and has several values."""

    def __init__(
        self,
        clusters: Iterable[Sequence[Record]],
        sources: Mapping[str, int],
        readings: Mapping[str, Reading],
        skipped: frozenset[str],
    ) -> None:
        fields: dict[str, int] = {}
        self.seen: dict[str, set[str]] = {}
        claims: list[tuple[int, int, int, float]] = []
        support: list[tuple[int, int, float]] = []
        items: list[int] = []
        pairs = 0
        for records in clusters:
            known = (record for record in records if record.id.source in sources)
            for name, said in sorted(claims_of(known).items()):
                if name in skipped:
                    continue
                pools = pool(counted(said), readings.get(name, UNTYPED))
                votes = Counter(
                    (value, sources[id.source])
                    for value, spellings in enumerate(pools.spellings, len(items))
                    for text in spellings
                    for id in said[text]
                )
                totals = Counter(source for _, source in votes.elements())
                if len(totals) < 2:
                    continue
                field, first = fields.setdefault(name, len(fields)), len(items)
                claims += [(v, s, field, n / totals[s]) for (v, s), n in sorted(votes.items())]
                support += [(first + i, first + j, share) for i, j, share in pools.support]
                items += [items[-1] + 1 if items else 0] * len(pools.spellings)
                self.seen.setdefault(name, set()).update(p[0] for p in pools.spellings)
                pairs += len(votes) ** 2 // 2
            if len(claims) > _MAX_CLAIMS or pairs > _MAX_PAIRS:
                break
        self.fields = list(fields)
        self.item = np.array(items, dtype=np.intp)
        rows, lent = np.array(claims).reshape(-1, 4), np.array(support).reshape(-1, 3)
        self.value, self.source, self.field = rows[:, :3].T.astype(np.intp)
        self.lender, self.taker = lent[:, :2].T.astype(np.intp)
        self.share, self.lent = rows[:, 3], lent[:, 2]

    def beliefs(self, votes: Floats) -> Floats:
        """For each claim, the chance that it is true."""
        scores = np.bincount(self.value, votes * self.share)
        scores = scores + np.bincount(self.taker, scores[self.lender] * self.lent, len(scores))
        starts = np.flatnonzero(np.diff(self.item, prepend=-1))
        odds = np.exp(scores - np.maximum.reduceat(scores, starts)[self.item])
        chances: Floats = (odds / np.bincount(self.item, odds)[self.item])[self.value]
        return chances


class _Pairs:
    """Pairs of sources, and the pairs of claims in which they agree."""

    def __init__(self, table: _Table, sources: int) -> None:
        left, right = _pairs_within(table.item[table.value])
        ones, others = table.source[left], table.source[right]
        codes = np.minimum(ones, others) * sources + np.maximum(ones, others)
        shares = table.share[left] * table.share[right]
        agree = (table.value[left] == table.value[right]) & (ones != others)
        found, self.pair = np.unique(codes[agree], return_inverse=True)
        self.left, self.right, self.share = left[agree], right[agree], shares[agree]
        self.one, self.other = np.divmod(found, sources)
        self.disagreements = np.bincount(codes, shares * ~agree, sources**2)[found]
        shared, made = np.bincount(self.pair, self.share), np.bincount(table.source, table.share)
        overlap = shared / (made[self.one] + made[self.other] - shared + 1)
        self.cloning = np.clip((overlap - _CLONE_OVERLAP) / (1 - _CLONE_OVERLAP), 0, _FULL_COPY)

    def copying(self, true: Floats, accuracy: Floats, false_values: Floats) -> Floats:
        """The chance that each pair copies, from each claim's truth and its source's accuracy."""
        one, other, rate = accuracy[self.left], accuracy[self.right], _COPY_RATE
        mean, true = (one + other) / 2, true[self.left]
        both_right = mean / (one * other)
        both_wrong = (1 - mean) * false_values[self.left] / ((1 - one) * (1 - other))
        evidence = true * np.log(1 - rate + rate * both_right)
        evidence += (1 - true) * np.log(1 - rate + rate * both_wrong)
        odds = np.bincount(self.pair, evidence * self.share) + self.disagreements * np.log(1 - rate)
        chances: Floats = 1 / (1 + np.exp(-np.clip(odds + _COPY_PRIOR, -30, 30)))
        return chances

    def independence(self, rates: Floats, claims: int) -> Floats:
        each = rates[self.pair]
        return 1 / (
            1 + np.bincount(self.left, each, claims) + np.bincount(self.right, each, claims)
        )


def _pairs_within(runs: Indexes) -> tuple[Indexes, Indexes]:
    """Every pair of positions that hold the same number, in a sorted array."""
    places = np.arange(len(runs))
    later = np.searchsorted(runs, runs, side="right") - places - 1
    left = np.repeat(places, later)
    return left, left + 1 + np.arange(len(left)) - np.repeat(np.cumsum(later) - later, later)


def learn_trust(
    clusters: Sequence[Sequence[Record]], readings: Mapping[str, Reading], skipped: frozenset[str]
) -> dict[str, Any]:
    """The data that `Trust` reads. Of very many clusters only the first are used."""
    sourced = [(records, {record.id.source for record in records} - {""}) for records in clusters]
    sourced = [(records, sources) for records, sources in sourced if len(sources) > 1]
    activity = Counter(source for _, sources in sourced for source in sources)
    names = sorted(sorted(activity, key=lambda s: (-activity[s], s))[:_MAX_SOURCES])
    numbers = {name: number for number, name in enumerate(names)}
    table = _Table((records for records, _ in sourced), numbers, readings, skipped)
    if len(set(table.value.tolist())) == len(table.value):
        return {}
    false_values = {name: min(FALSE_VALUES, len(table.seen[name])) for name in table.fields}
    choices = np.array(list(false_values.values()), dtype=np.float64)[table.field]
    pairs = _Pairs(table, len(names))
    cells, shape = table.source * len(table.fields) + table.field, (len(names), len(table.fields))

    def summed(amounts: Floats) -> Floats:
        return np.bincount(cells, amounts, shape[0] * shape[1]).reshape(shape).astype(np.float64)

    made, rates = summed(table.share), pairs.cloning
    accuracy = np.full(len(cells), DEFAULT_ACCURACY)
    for turn in range(_ROUNDS):
        weights = np.maximum(np.log(choices * accuracy / (1 - accuracy)), LEAST_WEIGHT)
        true = table.beliefs(weights * pairs.independence(rates, len(cells)))
        right = summed(true * table.share)
        overall = _estimate(right.sum(1), made.sum(1), DEFAULT_ACCURACY, _OVERALL_PRIOR)
        by_field = _estimate(right, made, overall[:, None], _FIELD_PRIOR)
        accuracy = overall[table.source] if turn < _OVERALL_ROUNDS else by_field.ravel()[cells]
        if turn >= _CLONE_ROUNDS:
            chances = pairs.copying(true, accuracy, choices)
            rates = chances * np.maximum(pairs.cloning, _COPY_RATE)
    likeliest = np.argsort(-rates, kind="stable")[: min(_MAX_COPYING, int((chances > 0.5).sum()))]
    return {
        "accuracy": _named(names, overall, made.sum(1)),
        "field_accuracy": {
            name: _named(names, by_field[:, f], made[:, f]) for f, name in enumerate(table.fields)
        },
        "false_values": {name: n for name, n in false_values.items() if n != FALSE_VALUES},
        "copying": [
            [names[pairs.one[p]], names[pairs.other[p]], round(float(rates[p]), 2)]
            for p in sorted(likeliest.tolist())
        ],
    }


def _estimate(right: Floats, made: Floats, prior: Floats | float, strength: int) -> Floats:
    return np.clip((right + strength * prior) / (made + strength), 0.01, 0.995)


def _named(names: Sequence[str], accuracies: Floats, made: Floats) -> dict[str, float]:
    return {names[s]: round(float(accuracies[s]), 3) for s in np.flatnonzero(made).tolist()}
