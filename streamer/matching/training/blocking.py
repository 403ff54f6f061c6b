"""Learns blocking rules: the most expected matches for a budget of keys and comparisons.

It is a greedy set cover, as in Bilenko, Kamath and Mooney, "Adaptive Blocking: Learning to Scale
Up Record Linkage", with the model's own matches in place of labels.
It departs from the paper in keeping a spare rule, lest a later record be missed for one value.
"""

from collections.abc import Mapping
from heapq import heapify, heappop, heappush
from itertools import combinations
from typing import NamedTuple

import numpy as np

from streamer.matching.fields.base import Floats, Ints, Mask
from streamer.matching.fragments import MOST_KEYS_PER_RULE
from streamer.matching.training.candidates import Pairs, Part

_MOST_MATCHES = 20_000
# A key costs as much time as this many comparisons.
_KEY_COST = 3
_KEYS = 8
# Small data can afford more keys and comparisons, up to this many times the budget.
_MOST_SLACK = 4
_AMPLE_RECORDS = 20_000
# A rule must add this share of the matches for each comparison that it costs a record.
_WORTH = 1e-4
# A spare rule must find this share of the matches, at no more comparisons a record than this.
_LEAST_SPARE_RECALL = 0.25
_MOST_SPARE_CANDIDATES = 3
_SPARES_TRIED = 20

Parts = tuple[Part, ...]


class Budget(NamedTuple):
    candidates: int
    window: int
    # The size that the data will have.
    records: int


class Blocking(NamedTuple):
    rules: list[Parts]
    # The share of the matches that the rules find, and what they cost each record.
    recall: float
    keys: float
    candidates: float


def choose_rules(
    tables: Mapping[Part, Ints], matches: Pairs, chances: Floats, budget: Budget
) -> Blocking:
    step = len(chances) // _MOST_MATCHES + 1
    left, right, worth = matches.left[::step], matches.right[::step], chances[::step].copy()
    worth /= worth.sum()
    covers = _covers(tables, left, right)
    recalls = {rule: float(worth[cover].sum()) for rule, cover in covers.items()}
    slack = min(max(_AMPLE_RECORDS / budget.records, 1), _MOST_SLACK)
    costs: dict[Parts, tuple[float, float, float]] = {}
    chosen = Blocking([], 0, 0, 0)
    # Gains only fall, so a rule's last figure bounds its next, and most are never costed.
    queue = [(-recall / _KEY_COST, rule) for rule, recall in recalls.items()]
    heapify(queue)
    while queue and -queue[0][0] > _WORTH / slack**2:
        _, rule = heappop(queue)
        gain = float(worth[covers[rule]].sum())
        if rule not in costs and queue and gain / _KEY_COST < -queue[0][0]:
            heappush(queue, (-gain / _KEY_COST, rule))
            continue
        keys, candidates, reached = costs[rule] = costs.get(rule) or _cost(tables, rule, budget)
        value = gain * reached / (max(keys, 1) * _KEY_COST + candidates)
        if queue and value < -queue[0][0]:
            heappush(queue, (-value, rule))
            continue
        keys, candidates = chosen.keys + keys, chosen.candidates + candidates
        affordable = keys <= _KEYS * slack and candidates <= budget.candidates * slack
        if value > _WORTH / slack**2 and (affordable or not chosen.rules):
            chosen = Blocking(
                [*chosen.rules, rule], chosen.recall + gain * reached, keys, candidates
            )
            worth[covers[rule]] *= 1 - reached
    return _with_spares(chosen, tables, recalls, budget)


def _with_spares(
    chosen: Blocking, tables: Mapping[Part, Ints], recalls: Mapping[Parts, float], budget: Budget
) -> Blocking:
    """If every rule needs one column, add the best rule that does without it.

    The matches so far may all agree in, say, the given name. The first "Bob" for a "Robert" would
    then never be compared, however much else the two share.
    """
    ranked = sorted(recalls, key=lambda rule: (-recalls[rule], len(rule), rule))
    ranked = [rule for rule in ranked if recalls[rule] >= _LEAST_SPARE_RECALL]
    for column in sorted({column for rule in chosen.rules for column, _ in rule}):
        if not all(column in dict(rule) for rule in chosen.rules):
            continue
        for rule in [rule for rule in ranked if column not in dict(rule)][:_SPARES_TRIED]:
            keys, candidates, _ = _cost(tables, rule, budget)
            if candidates <= _MOST_SPARE_CANDIDATES:
                chosen = chosen._replace(
                    rules=[*chosen.rules, rule],
                    keys=chosen.keys + keys,
                    candidates=chosen.candidates + candidates,
                )
                break
    return chosen


def _covers(tables: Mapping[Part, Ints], left: Ints, right: Ints) -> dict[Parts, Mask]:
    """For each possible rule, the matches that share a key under it."""
    covers: dict[Parts, Mask] = {}
    for part, table in tables.items():
        one, other = table[left][:, :, None], table[right][:, None, :]
        shared = ((one == other) & (one >= 0)).any(axis=2).sum(axis=1)
        if shared.any():
            covers[part,] = shared > 0
        if 1 < table.shape[1] <= 4:
            covers[part, part] = shared > 1
    singles = [rule[0] for rule in covers if len(rule) == 1]
    for a, b in combinations(singles, 2):
        if tables[a].shape[1] * tables[b].shape[1] <= MOST_KEYS_PER_RULE:
            covers[a, b] = covers[a,] & covers[b,]
    return covers


def _cost(tables: Mapping[Part, Ints], rule: Parts, budget: Budget) -> tuple[float, float, float]:
    """A rule's keys and comparisons for each record, and the share of its matches in a window."""
    keys = tables[rule[0]].astype(np.int64)
    count = len(keys)
    if len(rule) > 1:
        if rule[0] == rule[1]:
            first, second = np.triu_indices(keys.shape[1], 1)
            one, other = (
                np.minimum(keys[:, first], keys[:, second]),
                np.maximum(keys[:, first], keys[:, second]),
            )
        else:
            one, other = keys[:, :, None], tables[rule[1]][:, None, :]
        keys = np.where((one >= 0) & (other >= 0), (one << 32) + other, -1)
    keys = np.sort(keys[keys >= 0])
    sizes = np.diff(np.flatnonzero(np.diff(keys, prepend=-1, append=-1)))
    others = (sizes - 1) * max(budget.records / count, 1)
    # In an overfull posting a new record meets a window on either side, and shifts as many again.
    compared = np.where(others > 2 * budget.window, 3 * budget.window, others / 2)
    # Sorting brings about half of an overfull posting's matches together.
    reached = 0.5 + 0.5 * np.minimum(2 * budget.window / others.clip(1), 1)
    return (
        len(keys) / count,
        float(sizes @ compared) / count,
        float(sizes @ reached) / max(len(keys), 1),
    )
