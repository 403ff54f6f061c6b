"""The weight of each level: Fellegi and Sunter, "A Theory for Record Linkage".

It departs from the paper in setting a match against lookalikes as well as unrelated records. All
sums are of integers and all curves are tables, so a pair's weight is the same on any machine.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamer.matching.columns import Column
from streamer.matching.fields.base import Floats, Ints
from streamer.matching.fields.people import MIDDLE_NAME
from streamer.matching.lookalikes import Lookalike, lookalikes
from streamer.matching.model import Chances, Model
from streamer.matching.rarity import BIT, typical_rarity


class Tables(NamedTuple):
    """A model's weights, in 64ths of a bit, by column, then level, then kind of lookalike."""

    # The log odds of a match against unrelated records, then against each lookalike.
    priors: Ints
    base: Ints
    # How far a value's rarity counts, in sixteenths.
    slope: Ints
    typical: Ints
    # Against a lookalike a level has a weight of its own, or keeps that against strangers.
    own: Ints
    keeps: Ints
    # The level of wholly different values.
    last: Ints
    # Which columns a move changes, which can vouch for one, and the log odds of a move.
    home: Ints
    personal: Ints
    moved: int


def chances(column: Column, learned: Chances, default: Sequence[float] | Floats) -> Floats:
    levels = zip(column.levels, default, strict=True)
    return np.array([learned.get(level.name, chance) for level, chance in levels])


def m_and_u(column: Column, model: Model) -> tuple[Floats, Floats]:
    known = column.learned(model)
    return (
        chances(column, known.m, [level.m for level in column.levels]),
        chances(column, known.u, [level.u for level in column.levels]),
    )


def presumed(kind: Lookalike, index: int, column: Column, m: Floats, u: Floats) -> Floats:
    """A lookalike's chances of each level before any are learned."""
    if index in kind.shared:
        return m
    # Related entities are loosely alike more often than strangers are.
    loose = np.array([not level.closeness for level in column.levels[1:]]) * m[1:]
    return np.concatenate(([1.0], 0.85 * u[1:] + 0.15 * loose / loose.sum()))


def _bits(ratios: Floats) -> Ints:
    return np.array([round(BIT * math.log2(ratio)) for ratio in ratios.tolist()], np.int32)


def tables_of(columns: Sequence[Column], model: Model) -> Tables:
    kinds = lookalikes(columns)
    learned = [model.lookalikes.get(kind.name) for kind in kinds]
    counts = [(known or kind).per_match for kind, known in zip(kinds, learned, strict=True)]
    priors = np.array([round(BIT * model.prior), *_bits(1 / np.array(counts))], np.int32)
    width = max((len(column.levels) for column in columns), default=0)
    roles = [column.type.role for column in columns]
    home = [role in ("door", "area", "phone") for role in roles]
    can_move = "given" in roles and sum(home) > 1
    personal = [c.type.role in ("birth", "own") and c.type is not MIDDLE_NAME for c in columns]
    tables = Tables(
        priors=priors + round(BIT * model.bias),
        base=np.zeros((len(columns), width), np.int32),
        slope=np.zeros((len(columns), width), np.int32),
        typical=np.array([round(BIT * typical_rarity(c, model)) for c in columns], np.int32),
        own=np.zeros((len(columns), width, len(kinds)), np.int32),
        keeps=np.zeros((len(columns), len(kinds)), np.int32),
        last=np.array([len(column.type.levels) for column in columns], np.int32),
        home=np.array(home, np.int32),
        personal=np.array(personal, np.int32) * can_move,
        moved=round(BIT * math.log2(model.moved)),
    )
    for index, column in enumerate(columns):
        m, u = m_and_u(column, model)
        closeness = np.array([level.closeness for level in column.levels])
        tables.base[index, : len(m)] = _bits(m / u)
        tables.base[index, 1] = _bits(m[1:2])[0] + tables.typical[index]
        tables.slope[index, : len(m)] = np.rint(16 * closeness)
        for place, (kind, known) in enumerate(zip(kinds, learned, strict=True)):
            given = known.chances.get(column.name, {}) if known and column.learned(model).m else {}
            own = _bits(m / chances(column, given, presumed(kind, index, column, m, u)))
            if index in kind.distinct:
                tables.keeps[index, place] = True
                own[closeness > 0] = 0
            tables.own[index, : len(m), place] = own
    return tables
