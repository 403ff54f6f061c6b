"""Learns weights by expectation maximisation.

After Winkler, "Using the EM Algorithm for Weight Computation in the Fellegi-Sunter Model of Record
Linkage", with three changes. Every estimate has its default as a prior, so few pairs change little.
Lookalikes are further classes. And where a source has no duplicates, rivals share one match.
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
from streamer.matching.training.candidates import Pairs
from streamer.matching.training.rivals import Rivals
from streamer.matching.training.tallies import tallies
from streamer.matching.weighing import Weigher

# The defaults count for as much as this many observed pairs.
_PRIOR_PAIRS = 30
# Before any pair is seen, one in this many is taken to match.
_PRIOR_ODDS = 1000
# So many named matches are imagined, so that a small file cannot show that names are needless.
_UNNAMED_PAIRS = 300
# Strangers that look alike may make this many pairs for each record.
_ALIKE_BY_CHANCE = 0.03
_MOST_MOVED = 0.25
# In a column that says which entity this is, most matches agree.
_ANCHORS = ("given", "family", "company", "title", "birth", "door")
_MOST_AT_ODDS = 0.2
_CONTRADICTED_ODDS = 2.0**20
_SETTLED = 0.003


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
    # How the likely pairs compete, if some source has no duplicates.
    rivals: Rivals | None


def fit(
    columns: Sequence[Column], model: Model, seen: Observed, rounds: int
) -> tuple[Model, Floats]:
    """The improved model, and each likely pair's chance of being a match."""
    against = Weigher(tables_of(columns, model)).weigh(seen.others).against
    others = 1 - 1 / (1 + _odds_against(against).sum(axis=0))
    others *= max(seen.all_pairs - int(seen.sampled.sum()), 0) / max(len(others), 1)
    unrelated = [counts for (counts,) in level_sums(columns, seen.others, [others])]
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
    # How many of the matches nothing names.
    unnamed: float


def _odds_against(log_odds: Ints) -> Floats:
    """The odds of each alternative against a match."""
    bits = log_odds.clip(-100 * BIT, 100 * BIT).astype(np.float32)
    odds: Floats = np.exp2(bits / -BIT)
    return odds


def _expect(tables: Tables, seen: Observed) -> _Expected:
    odds = Weigher(tables).weigh(seen.likely)
    against = _odds_against(odds.against)
    total = against.sum(axis=0, dtype=np.float64)
    # A contradicted pair is a lookalike of no kind that is learned.
    total[odds.contradicted] += _CONTRADICTED_ODDS
    matches = seen.rivals.chances(1 / total) if seen.rivals else 1 / (1 + total)
    matches = np.where(seen.labels < 0, matches, seen.labels)
    stayed = matches * np.exp2(odds.move_credit / -BIT)
    lookalike = against[1:] * ((1 - matches) / total)
    return _Expected(matches, stayed, lookalike, tables.home, float(matches[~odds.named].sum()))


def level_sums(
    columns: Sequence[Column], found: NDArray[np.void], weights: Sequence[Floats]
) -> list[Floats]:
    """For each column, a row for each of `weights`, with its sum at each level."""
    sums = tallies(found, weights, max(len(column.levels) for column in columns))
    return [rows[:, : len(column.levels)] for column, rows in zip(columns, sums, strict=True)]


def _blend(counts: Floats, default: Floats, imagined: float = _PRIOR_PAIRS) -> Floats:
    chances: Floats = (counts + imagined * default) / (_out_of(counts) + imagined)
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


def named(column: Column, chances: Floats) -> Chances:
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
    imagined = _imagined_matches(seen, float(expected.matches.sum()))
    not_matches = (1 - expected.matches) * seen.sampled
    weights = [expected.matches, expected.stayed, not_matches, *expected.lookalikes]
    tallied = level_sums(columns, seen.likely, weights)
    for index, column in enumerate(columns):
        matched, stayed, unmatched, *alike = tallied[index]
        default_m, default_u = np.array([(level.m, level.u) for level in column.levels]).T
        m = _blend(stayed if expected.home[index] else matched, default_m, imagined)
        m = _anchored(column, m)
        counts: Floats = unrelated[index] + unmatched
        # One imagined sighting of each level, after as many pairs as its default would take.
        u = (counts + 1) / (_out_of(counts) + 1 / default_u)
        learned[column.name] = replace(
            column.learned(model), m=named(column, m), u=named(column, u)
        )
        for place, kind in enumerate(kinds):
            if not kind.capped:
                own = _blend(alike[place], presumed(kind, index, column, m, u))
                chances[place][column.name] = named(column, own)
    matches = float(expected.matches.sum())
    moved = matches - float(expected.stayed.sum()) + _PRIOR_PAIRS * Model().moved
    random_matches = float(expected.matches[seen.sampled].sum())
    odds = (random_matches + 1) / (seen.all_pairs - random_matches + _PRIOR_ODDS)
    return replace(
        model,
        prior=round(math.log2(odds), 3),
        bias=seen.rivals.unclaimed_bonus(expected.matches) if seen.rivals else 0.0,
        moved=round(min(moved / (matches + _PRIOR_PAIRS), _MOST_MOVED), 5),
        unnamed=round(max(expected.unnamed / (matches + _UNNAMED_PAIRS), Model().unnamed), 5),
        columns=learned,
        lookalikes={
            kind.name: LookalikeModel(_per_match(kind, float(share.sum()), matches), own)
            for kind, share, own in zip(kinds, expected.lookalikes, chances, strict=True)
        },
    )


def _imagined_matches(seen: Observed, matches: float) -> float:
    """How many observed pairs the default weights count for.

    In a large file with no duplicates, a few strangers look alike by chance. Left to itself,
    learning would take them for the matches, and their differences for the usual errors. So the
    defaults give way only once matches are too many to be such.
    """
    by_chance = _ALIKE_BY_CHANCE * math.sqrt(2 * seen.all_pairs)
    return _PRIOR_PAIRS + by_chance * min(by_chance / (matches + 1), 1)


def _per_match(kind: Lookalike, pairs: float, matches: float) -> float:
    ratio = (pairs + _PRIOR_PAIRS * kind.per_match) / (matches + _PRIOR_PAIRS)
    return float(f"{min(ratio, kind.per_match) if kind.capped else ratio:.4g}")
