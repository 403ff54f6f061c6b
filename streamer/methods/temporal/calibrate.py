"""Fits the weights of `odds.py` to clusters, by logistic regression pulled towards the defaults.

Pairs within a cluster are set against strangers who share part of a name. Those are sure to be two
people, yet they share a country and a trade as often as namesakes do. Fitting all attributes at
once keeps a town, a state and an employer from counting three times.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from random import Random

import numpy as np

from streamer.methods.temporal.attributes import Weighing
from streamer.methods.temporal.compare import Comparison, Floats
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.matcher import TemporalMatcher
from streamer.methods.temporal.odds import Odds, probability
from streamer.methods.temporal.profiles import Profile

_PARTNERS = 3
# With fewer matches or strangers than this, the defaults stay.
_FEWEST_PAIRS = 30
_FEATURES = len(Weighing._fields)
# How many pairs it takes to move a weight well away from its default.
_PULL = 100.0
_NEWTON_STEPS = 12
# The most that one pair adds to the curvature of the loss, which is p(1 - p) at even odds.
_CURVATURE_OF_A_PAIR = 0.25
# The shares of a Newton step that are tried. With 0 among them, the loss never rises.
_STEP_SHARES = (1, 0.5, 0.1, 0)


def calibrate(
    knowledge: Knowledge,
    matcher: TemporalMatcher,
    profiles: Sequence[Profile],
    labels: Sequence[int],
    trusted: Sequence[int],
) -> None:
    """Sets the weights of `knowledge`, whose present ones are the defaults."""
    random = Random(0)
    label = np.array(labels)
    names = [profile.name for profile in profiles]
    odds = Odds(matcher.knowledge)

    def compared(groups: Sequence[Hashable]) -> tuple[Comparison, Floats, np.ndarray]:
        left, right = partners(groups, random)
        return *matcher.compared(profiles, left, right), label[left] == label[right]

    def table(found: Comparison, gaps: Floats) -> Floats:
        columns = [
            feature
            for index in weighed
            for feature in odds.features(found, index, gaps[index], gaps[index])
        ]
        return np.array([*columns, -odds.gap(gaps)]).T

    weighed = [i for i, a in enumerate(knowledge.attributes) if a.kind != "surname"]
    ends = (
        np.array(trusted, dtype=np.intp)[end] for end in partners(label[trusted].tolist(), random)
    )
    matches = table(*matcher.compared(profiles, *ends))
    apart = []
    for groups in ([name.surname for name in names], [name.given for name in names]):
        found, gaps, same = compared(groups)
        sure = ~odds.anchored(found) if knowledge.name_fields and not knowledge.labelled else True
        apart.append(table(found, gaps)[~same & sure])
    strangers = np.vstack(apart)
    if min(len(matches), len(strangers)) < _FEWEST_PAIRS:
        return
    default = [w for i in weighed for w in knowledge.attributes[i].weighing] + [knowledge.per_year]
    rows = np.vstack((matches, strangers))
    truth = np.arange(len(rows)) < len(matches)
    intercept, *fitted = _fit(rows, truth, np.array(default))
    for place, index in enumerate(weighed):
        start = _FEATURES * place
        knowledge.attributes[index].weighing = Weighing(*fitted[start : start + _FEATURES])
    knowledge.per_year = fitted[-1]
    knowledge.baseline = round(intercept - math.log2(len(matches) / len(strangers)), 3)


def partners(groups: Sequence[Hashable], random: Random) -> tuple[np.ndarray, np.ndarray]:
    """A few partners from its own group for each record, so that large groups do not dominate."""
    members = defaultdict(list)
    for record, group in enumerate(groups):
        members[group].append(record)
    pairs = {
        (min(record, other), max(record, other))
        for records in members.values()
        for record in records
        for other in random.choices(records, k=_PARTNERS)
        if other != record
    }
    left, right = np.array(sorted(pairs), dtype=np.intp).reshape(-1, 2).T
    return left, right


def _fit(rows: Floats, truth: np.ndarray, default: Floats) -> list[float]:
    """The intercept, then a weight for each column, none below 0, all in bits."""
    rows = np.column_stack((np.ones(len(rows)), rows))
    start = np.array([0, *default])
    pull = np.array([1, *[_PULL] * len(default)]) * _CURVATURE_OF_A_PAIR
    weights = start.copy()

    def loss(weights: Floats) -> float:
        bits = np.where(truth, -1, 1) * (rows @ weights)
        return float(np.logaddexp2(0, bits).sum() + pull @ (weights - start) ** 2 / 2)

    for _ in range(_NEWTON_STEPS):
        chance = probability(rows @ weights)
        gradient = rows.T @ (chance - truth) + pull * (weights - start)
        # A weight at 0 is held there unless the gradient would raise it. The intercept is free.
        free = (weights > 0) | (gradient < 0)
        free[0] = True
        hessian = math.log(2) * (rows.T * (chance * (1 - chance))) @ rows + np.diag(pull)
        step = np.zeros_like(weights)
        step[free] = np.linalg.solve(hessian[np.ix_(free, free)], gradient[free])
        tries = [weights - step * share for share in _STEP_SHARES]
        weights = min((np.concatenate((w[:1], np.maximum(w[1:], 0))) for w in tries), key=loss)
    return [round(weight, 3) for weight in weights.tolist()]
