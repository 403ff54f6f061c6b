"""Learns weights by expectation maximisation.

After Winkler, "Using the EM Algorithm for Weight Computation in the Fellegi-Sunter Model of Record
Linkage", with three changes. Every estimate has its default as a prior, so few pairs change little.
Lookalikes are further classes. And under one record per source, rivals share one match.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamer.matching.columns import Column
from streamer.matching.evidence import Tables, presumed, tables_of
from streamer.matching.fields.base import Floats, Ints, Mask
from streamer.matching.lookalikes import Lookalike, lookalikes
from streamer.matching.model import Chances, LookalikeModel, Model
from streamer.matching.rarity import BIT
from streamer.matching.training.candidates import Pairs, decoded, encoded
from streamer.matching.training.tallies import tallies
from streamer.matching.weighing import Weigher

# The defaults count for as much as this many observed pairs.
_PRIOR_PAIRS = 30
# Before any pair is seen, one in this many is taken to match.
_PRIOR_ODDS = 1000
_MOST_MOVED = 0.25
# More would join most records into a few large components, which are slow to solve.
_MOST_BONUS = 6
# In a column that says which entity this is, most matches agree.
_ANCHORS = ("given", "family", "company", "title", "birth", "door")
_MOST_AT_ODDS = 0.2
_SETTLED = 0.003
_RIVAL_ROUNDS = 6


@dataclass(frozen=True)
class Observed:
    """Compared pairs: the likely matches, and a sample that stands for all the other pairs."""

    pairs: Pairs
    likely: NDArray[np.void]
    others: NDArray[np.void]
    all_pairs: int
    # 1 or 0 where a person has said whether a likely pair matches, and otherwise -1.
    labels: Ints
    # False for pairs that are here only because they were labelled.
    sampled: Mask
    # Each record's source, if two records of one source never match.
    sources: Ints | None


def fit(
    columns: Sequence[Column], model: Model, seen: Observed, rounds: int
) -> tuple[Model, Floats]:
    """The improved model, and each likely pair's chance of being a match."""
    _, _, against = Weigher(tables_of(columns, model)).weigh(seen.others)
    others = 1 - 1 / (1 + _odds_against(against).sum(axis=0))
    others *= max(seen.all_pairs - int(seen.sampled.sum()), 0) / max(len(others), 1)
    unrelated = [counts for (counts,) in _tallies(columns, seen.others, [others])]
    matches: Floats = np.zeros(len(seen.labels))
    for _ in range(rounds):
        expected = _expect(tables_of(columns, model), seen)
        change = np.abs(expected.matches - matches).sum() / (1 + matches.sum())
        matches = expected.matches
        model = _maximise(columns, model, seen, expected, unrelated)
        if change < _SETTLED:
            break
    return model, matches


class _Expected(NamedTuple):
    """Each pair's chance of being a match, a match that did not move, and each lookalike."""

    matches: Floats
    stayed: Floats
    lookalikes: Floats
    # Whether a move changes each column.
    home: Ints


def _odds_against(log_odds: Ints) -> Floats:
    """The odds of each alternative against a match."""
    bits = log_odds.clip(-100 * BIT, 100 * BIT).astype(np.float32)
    odds: Floats = np.exp2(bits / -BIT)
    return odds


def _expect(tables: Tables, seen: Observed) -> _Expected:
    _, relief, log_odds = Weigher(tables).weigh(seen.likely)
    against = _odds_against(log_odds)
    total = against.sum(axis=0, dtype=np.float64)
    if seen.sources is None:
        matches = 1 / (1 + total)
    else:
        matches = _among_rivals(1 / total, seen.pairs, seen.sources)
    matches = np.where(seen.labels < 0, matches, seen.labels)
    stayed = matches * np.exp2(relief / -BIT)
    return _Expected(matches, stayed, against[1:] * ((1 - matches) / total), tables.home)


def _among_rivals(odds: Floats, pairs: Pairs, sources: Ints) -> Floats:
    """Chances when a record matches at most one record of each other source.

    Williams and Lau, "Approximate evaluation of marginal association probabilities with belief
    propagation".
    """
    odds = np.where(odds > 2**20, 2**20 * (np.log2(odds) - 19) ** 3, odds)
    ordered = sources[pairs.left] < sources[pairs.right]
    first, second = (
        np.where(ordered, pairs.left, pairs.right),
        np.where(ordered, pairs.right, pairs.left),
    )
    width = int(sources.max()) + 1
    one, other = first * width + sources[second], second * width + sources[first]
    if width > 8:
        one, other = (np.unique(slot, return_inverse=True)[1] for slot in (one, other))
    free = np.ones(len(odds))
    for _ in range(_RIVAL_ROUNDS):
        claim = odds / (1 + (np.bincount(one, odds * free)[one] - odds * free))
        free = 1 / (1 + (np.bincount(other, claim)[other] - claim))
    chances: Floats = odds * free / (1 + np.bincount(one, odds * free)[one])
    return chances


def _tallies(
    columns: Sequence[Column], found: NDArray[np.void], weights: Sequence[Floats]
) -> list[Floats]:
    """For each column, a row for each of `weights`, with its sum at each level."""
    sums = tallies(found, weights, max(len(column.levels) for column in columns))
    return [rows[:, : len(column.levels)] for column, rows in zip(columns, sums, strict=True)]


def _blend(counts: Floats, default: Floats) -> Floats:
    chances: Floats = (counts + _PRIOR_PAIRS * default) / (_out_of(counts) + _PRIOR_PAIRS)
    return chances


def _out_of(counts: Floats) -> Floats:
    """The pairs that could have had each level. Only the last two can have a value missing."""
    totals = np.full(len(counts), counts[1:-2].sum())
    totals[[0, -2, -1]] = counts.sum()
    return totals


def _anchored(column: Column, m: Floats) -> Floats:
    """Without this bound, data with few duplicates would teach that lookalikes are the matches."""
    at_odds = np.array([level.m < level.u for level in column.levels])
    share = m[at_odds].sum()
    if column.type.role not in _ANCHORS or share <= _MOST_AT_ODDS:
        return m
    scaled: Floats = m * np.where(at_odds, _MOST_AT_ODDS / share, (1 - _MOST_AT_ODDS) / (1 - share))
    return scaled


def _named(column: Column, chances: Floats) -> Chances:
    levels = zip(column.levels[1:], chances[1:].tolist(), strict=True)
    return {level.name: float(f"{chance:.4g}") for level, chance in levels}


def _maximise(
    columns: Sequence[Column],
    model: Model,
    seen: Observed,
    expected: _Expected,
    unrelated: list[Floats],
) -> Model:
    kinds = lookalikes(columns)
    learned = dict(model.columns)
    chances: list[dict[str, Chances]] = [{} for _ in kinds]
    not_matches = (1 - expected.matches) * seen.sampled
    weights = [expected.matches, expected.stayed, not_matches, *expected.lookalikes]
    tallied = _tallies(columns, seen.likely, weights)
    for index, column in enumerate(columns):
        matched, stayed, unmatched, *alike = tallied[index]
        default_m, default_u = np.array([(level.m, level.u) for level in column.levels]).T
        m = _anchored(column, _blend(stayed if expected.home[index] else matched, default_m))
        counts: Floats = unrelated[index] + unmatched
        # One imagined sighting of each level, after as many pairs as its default would take.
        u = (counts + 1) / (_out_of(counts) + 1 / default_u)
        learned[column.name] = replace(
            column.learned(model), m=_named(column, m), u=_named(column, u)
        )
        for place, kind in enumerate(kinds):
            if not kind.capped:
                own = _blend(alike[place], presumed(kind, index, column, m, u))
                chances[place][column.name] = _named(column, own)
    matches = float(expected.matches.sum())
    moved = matches - float(expected.stayed.sum()) + _PRIOR_PAIRS * Model().moved
    random_matches = float(expected.matches[seen.sampled].sum())
    odds = (random_matches + 1) / (seen.all_pairs - random_matches + _PRIOR_ODDS)
    return replace(
        model,
        prior=round(math.log2(odds), 3),
        bias=0.0
        if seen.sources is None
        else _unclaimed_bonus(seen.pairs, seen.sources, expected.matches),
        moved=round(min(moved / (matches + _PRIOR_PAIRS), _MOST_MOVED), 5),
        columns=learned,
        lookalikes={
            kind.name: LookalikeModel(_per_match(kind, float(share.sum()), matches), own)
            for kind, share, own in zip(kinds, expected.lookalikes, chances, strict=True)
        },
    )


def _unclaimed_bonus(pairs: Pairs, sources: Ints, chances: Floats) -> float:
    """How many bits likelier a match is, given that no rival has either record.

    If nearly every record has its match, two that are left over are probably each other's.
    """
    sizes = np.bincount(sources)
    kinds, inverse = np.unique(
        encoded(sources[pairs.left], sources[pairs.right], len(sizes)), return_inverse=True
    )
    one, other = (sizes[side] + _PRIOR_PAIRS for side in decoded(kinds, len(sizes)))
    matched = np.bincount(inverse, chances).clip(max=np.minimum(one, other) - _PRIOR_PAIRS)
    unclaimed = (one - matched) * (other - matched) / (one * other)
    bits = -float(matched @ np.log2(unclaimed)) / max(float(matched.sum()), 1)
    return round(min(bits, _MOST_BONUS), 3)


def _per_match(kind: Lookalike, pairs: float, matches: float) -> float:
    ratio = (pairs + _PRIOR_PAIRS * kind.per_match) / (matches + _PRIOR_PAIRS)
    return float(f"{min(ratio, kind.per_match) if kind.capped else ratio:.4g}")
