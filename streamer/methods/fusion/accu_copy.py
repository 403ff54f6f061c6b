"""Learns source accuracy and copying with no labels.

This is ACCU with copy detection, from Dong, Berti-Equille and Srivastava, "Integrating Conflicting
Data: The Role of Source Dependence". Truth, accuracy and copying are estimated in turn. As
published it crowns whichever bloc wins the first vote, so it departs in four ways:

- The first rounds discount clones: sources whose claims, gaps included, are nearly the same. That
  needs no guess at the truth. Afterwards it is shared false values that show copying.
- A second start discounts all sources that mostly agree, which finds looser copiers. Accurate
  sources agree too, so its outcome is taken only if it explains the claims clearly better.
- Accuracy is learned over all fields before it is refined for each.
- Copiers share a vote equally, since which of them is the original is seldom knowable.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from streamer.domain.records import Record
from streamer.methods.fusion.claim_table import ClaimTable, Floats
from streamer.methods.fusion.copying import COPY_RATE, SourcePairs
from streamer.methods.fusion.trust import DEFAULT_ACCURACY, FALSE_VALUES, LEAST_WEIGHT
from streamer.methods.fusion.values.pools import Reading

# Copy rates are learned after the first of these rounds, and fields told apart after the second.
_STARTING_ROUNDS = 6
_OVERALL_ROUNDS = 12
_ROUNDS = 16
# An estimate starts as if this many claims had agreed with the broader one.
_OVERALL_PRIOR = 4
_FIELD_PRIOR = 10
# What the second start must gain in log likelihood a claim, and may lose in mean accuracy.
_CLEARLY_BETTER = 0.01
_MUCH_LESS_ACCURATE = 0.08
# Between two sources, nothing tells which is right.
FEWEST_SOURCES = 3
_MAX_SOURCES = 2_000
_MAX_COPYING = 20_000


class _Outcome(NamedTuple):
    overall: Floats
    by_field: Floats
    rates: Floats
    # The share of claims that are true, counting clones once.
    mean: float


def learn_trust(
    clusters: Sequence[Sequence[Record]], readings: Mapping[str, Reading], skipped: frozenset[str]
) -> dict[str, Any]:
    """The data that `Trust` reads. Of very many clusters only the first are used."""
    sourced = [(records, {record.id.source for record in records} - {""}) for records in clusters]
    sourced = [(records, sources) for records, sources in sourced if len(sources) > 1]
    activity = Counter(source for _, sources in sourced for source in sources)
    names = sorted(sorted(activity, key=lambda s: (-activity[s], s))[:_MAX_SOURCES])
    numbers = {name: number for number, name in enumerate(names)}
    skipped |= _rare_fields(records for records, _ in sourced)
    table = ClaimTable((records for records, _ in sourced), numbers, readings, skipped)
    if len(table.item) == len(table.value):
        # No two sources ever agree.
        return {}
    pairs = SourcePairs(table)
    best, second = (_iterate(table, pairs, start) for start in (pairs.cloning(), pairs.echoing()))
    if (
        second.mean > best.mean - _MUCH_LESS_ACCURATE
        and pairs.fit(second.overall) > pairs.fit(best.overall) + _CLEARLY_BETTER
    ):
        best = second
    made = _summed(table, table.share)
    copying = min(_MAX_COPYING, int((best.rates > COPY_RATE / 2).sum()))
    return {
        "accuracy": _named(names, best.overall, made.sum(1)),
        "field_accuracy": {
            name: _named(names, best.by_field[:, field], made[:, field])
            for field, name in enumerate(table.fields)
        },
        "false_values": {name: n for name, n in table.false_values.items() if n != FALSE_VALUES},
        "copying": [
            [names[pairs.one[p]], names[pairs.other[p]], round(float(best.rates[p]), 2)]
            for p in sorted(np.argsort(-best.rates, kind="stable")[:copying].tolist())
        ],
    }


def _rare_fields(clusters: Iterable[Sequence[Record]]) -> set[str]:
    """The fields that too few sources have for a dispute over them to tell on either."""
    filled = {
        (name, id.source)
        for records in clusters
        for id, fields in records
        for name, value in fields.items()
        if value and id.source
    }
    counts = Counter(name for name, _ in filled)
    return {name for name, sources in counts.items() if sources < FEWEST_SOURCES}


def _iterate(table: ClaimTable, pairs: SourcePairs, rates: Floats) -> _Outcome:
    choices = np.array(list(table.false_values.values()))[table.field]
    made = _summed(table, table.share)
    cloning = pairs.cloning()
    kept = pairs.independence(rates)
    accuracy = np.full(len(choices), DEFAULT_ACCURACY)
    for turn in range(_ROUNDS):
        weights = np.maximum(np.log(choices * accuracy / (1 - accuracy)), LEAST_WEIGHT)
        true = table.beliefs(weights * kept)
        right = _summed(table, true * table.share)
        overall = _estimate(right.sum(1), made.sum(1), DEFAULT_ACCURACY, _OVERALL_PRIOR)
        by_field = _estimate(right, made, overall[:, None], _FIELD_PRIOR)
        refined = turn >= _OVERALL_ROUNDS
        accuracy = by_field[table.source, table.field] if refined else overall[table.source]
        if turn >= _STARTING_ROUNDS:
            rates = pairs.chances(true, accuracy, rates) * np.maximum(cloning, COPY_RATE)
            kept = pairs.independence(rates)
    mean = np.average(true, weights=pairs.independence(cloning) * table.share)
    return _Outcome(overall, by_field, rates, float(mean))


def _summed(table: ClaimTable, amounts: Floats) -> Floats:
    """An amount for each claim, summed by source and field."""
    fields = len(table.fields)
    sums = np.bincount(table.source * fields + table.field, amounts, table.sources * fields)
    return sums.reshape(table.sources, fields).astype(np.float64)


def _estimate(right: Floats, made: Floats, prior: Floats | float, strength: int) -> Floats:
    return np.clip((right + strength * prior) / (made + strength), 0.01, 0.995)


def _named(names: Sequence[str], accuracies: Floats, made: Floats) -> dict[str, float]:
    return {names[s]: round(float(accuracies[s]), 3) for s in np.flatnonzero(made).tolist()}
