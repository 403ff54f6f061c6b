"""Learns a model for data in which a name or a title is nearly all there is.

Expectation maximisation needs columns that check each other. With one column it learns nothing but
its starting point, and with a few weak ones it settles on the narrowest match that they agree on.
So here the likeness of the names decides, at a threshold that is found from its distribution:

- An entity's spellings are spread about evenly over all degrees of likeness.
- Unrelated names are seldom nearly the same, and multiply as likeness falls.

So the pairs that are nearly the same show how many matches each band of likeness holds. The
threshold is where a band holds twice as many pairs as that. Where entities have many
spellings it is low, and among near namesakes it is high. It is raised if the pairs that pass it
would chain most of the data together.

The other columns then adjust the odds. They are weighed against *near misses* rather than against
records at random, since things with like names are alike in much else.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from streamer.matching.columns import Column
from streamer.matching.comparer import NUDGE_BITS
from streamer.matching.evidence import tables_of
from streamer.matching.fields.base import Floats, Mask
from streamer.matching.fields.prose import WORD_SHARES
from streamer.matching.model import Model
from streamer.matching.rarity import BIT
from streamer.matching.training import em
from streamer.matching.weighing import Weigher

NEARLY_THE_SAME = 0.8
_BAND = 0.1
_STEP = 0.025
# At the threshold, half of a band's pairs are matches.
_PAIRS_PER_MATCH = 2
_LOWEST = 0.5
# Where rivals compete, only the best of a record's loose matches is taken.
_LOWEST_WITH_RIVALS = 0.35
# With few pairs to go by, the threshold stays near this, which counts for so many.
_CAUTIOUS = 0.8
_CAUTIOUS_PAIRS = 30
# A component of more records than this is a chain of strangers. It is also a little under the
# default `clustering.exact_limit`, past which arrival order would matter.
_GIANT = 800
# Where sources have no duplicates, entities are small.
_GIANT_WITH_RIVALS = 400
# Past this likeness a giant component is more likely one entity with very many spellings.
_HIGHEST_UNCHAINED = 0.75
_NEAR_MISS = 0.2
_PRIOR = -10.0
_EXACT_BITS = 6.0
_DIFFERENT_BITS = -8.0
_MISSPELT_LIKENESS = 0.9
# A column that strangers agree on more rarely than this can identify an entity.
_IDENTIFYING = 0.01
# Strangers agree on a country more often than this, and on a town less.
_TOWN = 0.1
_IDENTIFYING_ROLES = ("door", "area", "phone", "own", "birth")
_LITTLE_EVIDENCE = 6
_IMAGINED_PAIRS = 30
_ROUNDS = 2


def naming_column(columns: Sequence[Column]) -> int | None:
    """The column that names a thing. People's names are no such column."""
    roles = [column.type.role for column in columns]
    if "given" in roles:
        return None
    return next((roles.index(role) for role in ("title", "company") if role in roles), None)


def names_decide(columns: Sequence[Column], name: int, seen: em.Observed, likeness: Floats) -> bool:
    """Whether the other columns can neither identify an entity nor say much about a match."""
    alike = (likeness > NEARLY_THE_SAME).astype(np.float64)
    # A name on a hundred records should count as one on two.
    degrees = np.bincount(np.concatenate(seen.pairs), np.tile(alike, 2)).clip(1)
    alike /= np.sqrt(degrees[seen.pairs.left] * degrees[seen.pairs.right])
    matched = em.level_sums(columns, seen.likely, [alike])
    random = em.level_sums(columns, seen.others, [np.ones(len(seen.others))])
    evidence = 0.0
    for index, column in enumerate(columns):
        if column.fields == columns[name].fields:
            continue
        m, u = matched[index][0][1:], random[index][0][1:]
        filled = (m.sum() + 1) / (alike.sum() + 1)
        m, u = (m + 0.01) / (m.sum() + 1), (u + 0.5) / (u.sum() + 1)
        is_rare = (
            min(u[0], column.type.levels[0].u if len(seen.others) < 1000 else 1) < _IDENTIFYING
        )
        # A firm's branches share its name, and are told apart by their towns, however few.
        is_town = column.type.name in ("place", "postcode") and u[0] < _TOWN
        if (column.type.role in _IDENTIFYING_ROLES and is_rare) or is_town:
            return False
        evidence += filled * float(m @ np.log2(m / u))
    return evidence < _LITTLE_EVIDENCE


def threshold_of(likeness: Floats, has_rivals: bool) -> float:
    """From the likeness of pairs of unequal names."""
    top = int((likeness > NEARLY_THE_SAME).sum())
    matches_per_band = top * _BAND / (1 - NEARLY_THE_SAME)
    threshold = 1 - 1.5 * _BAND
    lowest = _LOWEST_WITH_RIVALS if has_rivals else _LOWEST
    while threshold > lowest + _STEP / 2:
        band = np.abs(likeness - threshold) < _BAND / 2
        if band.sum() > _PAIRS_PER_MATCH * matches_per_band:
            break
        threshold -= _STEP
    return (top * threshold + _CAUTIOUS_PAIRS * _CAUTIOUS) / (top + _CAUTIOUS_PAIRS)


def unchained(threshold: float, seen: em.Observed, odds: Floats) -> float:
    """The threshold, raised until the pairs that pass it no longer chain into a giant component."""
    giant = _GIANT_WITH_RIVALS if seen.rivals else _GIANT
    leaders: dict[int, int] = {}
    sizes: dict[int, int] = {}

    def leader(row: int) -> int:
        while row in leaders:
            row = leaders[row]
        return row

    order = np.argsort(-odds, kind="stable")[: int((odds > 0).sum())]
    for left, right, bits in zip(
        *(each[order].tolist() for each in (*seen.pairs, odds)), strict=True
    ):
        small, large = sorted((leader(left), leader(right)), key=lambda row: sizes.get(row, 1))
        if small != large:
            leaders[small] = large
            sizes[large] = sizes.get(large, 1) + sizes.get(small, 1)
            if sizes[large] > giant:
                raised: float = threshold + bits / NUDGE_BITS
                return max(threshold, min(raised, _HIGHEST_UNCHAINED))
    return threshold


def fit(
    columns: Sequence[Column],
    model: Model,
    seen: em.Observed,
    name: int,
    likeness: Floats,
    threshold: float,
) -> tuple[Model, Floats]:
    """The model in which names match at `threshold`, and each pair's chance of being a match."""
    learned = {}
    for index, column in enumerate(columns):
        m = np.array([level.m for level in column.levels])
        u = m / np.exp2(_name_weights(column, threshold)) if index == name else m
        known = column.learned(model)
        learned[column.name] = replace(known, m=em.named(column, m), u=em.named(column, u))
    model = replace(
        model,
        prior=_PRIOR,
        bias=0.0,
        columns=learned,
        lookalikes={},
        name_threshold=round(threshold, 3),
    )
    near = likeness > threshold - _NEAR_MISS
    chances = _chances(columns, model, seen)
    for _ in range(_ROUNDS if len(columns) > 1 else 0):
        model = _weigh_others(columns, model, seen, name, chances, near)
        chances = _chances(columns, model, seen)
    return model, chances


def _name_weights(column: Column, threshold: float) -> Floats:
    """The bits of each level. With the comparer's nudge they rise evenly with likeness."""
    bounds = (1, *WORD_SHARES)
    likeness = [(upper + lower) / 2 for upper, lower in zip(bounds, WORD_SHARES, strict=False)]
    graded = [NUDGE_BITS * (share - threshold) for share in (*likeness, _MISSPELT_LIKENESS)]
    odds = [_PRIOR, _EXACT_BITS, *graded, _DIFFERENT_BITS, _PRIOR, _PRIOR]
    assert len(odds) == len(column.levels)
    weights: Floats = np.array(odds) - _PRIOR
    return weights


def _chances(columns: Sequence[Column], model: Model, seen: em.Observed) -> Floats:
    odds = np.exp2(Weigher(tables_of(columns, model)).weigh(seen.likely).overall / BIT)
    chances = seen.rivals.chances(odds) if seen.rivals else odds / (1 + odds)
    return np.where(seen.labels < 0, chances, seen.labels)


def _weigh_others(
    columns: Sequence[Column],
    model: Model,
    seen: em.Observed,
    name: int,
    chances: Floats,
    near: Mask,
) -> Model:
    matches = (chances > 0.5) * chances
    sums = em.level_sums(columns, seen.likely, [matches, (chances < 0.5) * near * (1 - chances)])
    learned = dict(model.columns)
    for index, column in enumerate(columns):
        if index != name:
            counts = sums[index]
            both = (counts.sum(axis=0) + 1) / (counts[:, 1:].sum() + len(column.levels))
            imagined = _IMAGINED_PAIRS * both + 1
            m, u = (counts + imagined) / (counts + imagined)[:, 1:].sum(axis=1, keepdims=True)
            known = learned[column.name]
            learned[column.name] = replace(known, m=em.named(column, m), u=em.named(column, u))
    return replace(model, columns=learned)
