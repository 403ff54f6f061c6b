"""The weight of each level: Fellegi and Sunter, "A Theory for Record Linkage".

It departs from the paper in five ways, each of which holds whatever was learned:

1. A match is set against lookalikes as well as unrelated records: see `lookalikes.py`.
2. Some differences decide alone: see `contradictions.py`.
3. Agreement never weighs less than disagreement.
4. Columns that go together count about once: a town with its region, an employer with a manager.
5. Two records that share no name and nothing of a person's own are set against a whole population,
   however small the data. Many strangers share a birth date, or a given name and a town.

All sums are of integers and all curves are tables, so a pair's weight is the same on any machine.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamer.matching.columns import Column
from streamer.matching.contradictions import contradictions
from streamer.matching.fields.base import Floats, Ints, Mask
from streamer.matching.lookalikes import Lookalike, lookalikes
from streamer.matching.model import Chances, Model
from streamer.matching.rarity import BIT, typical_rarity

EXACT = 1
# The log2 odds that two people at random are one, in a country of 16 million.
_POPULATION_PRIOR = -24
# Where so many matches share no name, the data is of a kind in which a name is not needed.
_OFTEN_UNNAMED = 0.2
# The log2 odds against a lookalike that a pair cannot be.
_RULED_OUT = 200
# Levels at which related entities often differ, and strangers seldom do. So many of them differ so.
_TELLING_LEVELS = (
    "another name, much alike",
    "another initial or number",
    "consecutive",
    "a few doors apart",
)
_TELLING_CHANCE = 0.1
# Related entities are loosely alike more often than strangers are, by this share of pairs.
_LOOSELY_ALIKE = 0.15
_GROUPS = {"area": 1, "shared": 2}
# What agreement in a column says of who this is, and above how many bits. A given name and a
# surname make a whole name, and a phone can stand in for the surname.
_GIVEN, _FAMILY, _WHOLE_NAME = 1, 2, 3
_NAMES = {
    "given": (_GIVEN, 0),
    "family": (_FAMILY, 0),
    "phone": (_FAMILY, 10),
    "company": (_WHOLE_NAME, 0),
    "title": (_WHOLE_NAME, 0),
    "own": (_WHOLE_NAME, 10),
}


class Tables(NamedTuple):
    """A model's weights, in 64ths of a bit, by column, then level, then kind of lookalike."""

    # The log odds of a match against unrelated records, then against each lookalike. The first row
    # is for most pairs, and the second for organisations among people.
    priors: Ints
    # The log odds against unrelated records for a pair that nothing names: with several clues, and
    # with one.
    unnamed_prior: int
    population_prior: int
    # As `Model.copy_bar`.
    copy_bar: int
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
    # For each column, the group that counts once, or 0.
    group: Ints
    # What agreement at each level names, if its evidence is above the column's figure.
    names: Ints
    names_above: Ints
    # 1 where a level contradicts, and -1 where it overrules all contradictions.
    contradicts: Ints
    rival_contradicts: Ints
    # The columns whose being compared shows that a pair is of organisations (1) or of people (2).
    shows_kind: Ints


class Odds(NamedTuple):
    """How some pairs were weighed, in 64ths of a bit. `weighing.pyx` explains the corrections."""

    # Against all alternatives together.
    overall: Ints
    move_credit: Ints
    overlap: Ints
    anonymity: Ints
    contradicted: Mask
    # Whether they share a whole name, or something of the entity's own.
    named: Mask
    # A row against unrelated records, then one against each lookalike.
    against: Ints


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
    levels = column.levels[1:]
    loose = np.array([not level.closeness for level in levels]) * m[1:]
    unshared = (1 - _LOOSELY_ALIKE) * u[1:] + _LOOSELY_ALIKE * loose / loose.sum()
    unshared += _TELLING_CHANCE * np.array([level.name in _TELLING_LEVELS for level in levels])
    share = kind.partly.get(index, float(index in kind.shared))
    return np.concatenate(([1.0], share * m[1:] + (1 - share) * unshared))


def _bits(ratios: Floats) -> Ints:
    return np.array([round(BIT * math.log2(ratio)) for ratio in ratios.tolist()], np.int32)


def _ordered(weights: Ints, last: int) -> Ints:
    """With no level above equal values, and with wholly different ones never in favour."""
    weights[EXACT] = max(weights[EXACT], 0)
    weights[EXACT : last + 1] = weights[EXACT : last + 1].clip(max=weights[EXACT])
    weights[last] = min(weights[last], 0)
    return weights


def tables_of(columns: Sequence[Column], model: Model) -> Tables:
    kinds = model_lookalikes(columns, model)
    tables = _blank_tables(columns, model, kinds)
    for index, column in enumerate(columns):
        _fill_weights(tables, index, column, model)
        for place, kind in enumerate(kinds):
            _fill_lookalike(tables, index, column, model, place, kind)
        names, _ = _NAMES.get(column.type.role, (0, 0))
        tables.names[index, EXACT:] = names
        if names == _GIVEN:
            # A given name and a surname that have changed places are weighed as one.
            tables.names[index, tables.last[index] + 1] = _WHOLE_NAME
    found = contradictions(columns, model.unreliable)
    for index, levels in enumerate(found.levels):
        tables.contradicts[index, levels] = 1
    tables.contradicts[found.overruling, EXACT] = -1
    tables.rival_contradicts[found.rivalled] = 1
    return tables


def model_lookalikes(columns: Sequence[Column], model: Model) -> list[Lookalike]:
    """Where names decide, their threshold already sets a match against all that resembles one."""
    return lookalikes(columns) if model.name_threshold is None else []


def _priors(model: Model, kinds: Sequence[Lookalike]) -> Ints:
    counts = [(model.lookalikes.get(kind.name) or kind).per_match for kind in kinds]
    priors = np.array([[round(BIT * model.prior), *_bits(1 / np.array(counts))]] * 2, np.int32)
    for row, excluded in enumerate(("organisations", "people")):
        priors[row, 1:][[kind.among == excluded for kind in kinds]] = BIT * _RULED_OUT
    return priors + round(BIT * model.bias)


def _blank_tables(columns: Sequence[Column], model: Model, kinds: Sequence[Lookalike]) -> Tables:
    """With all that depends on a column's role alone."""
    shape = (len(columns), max((len(column.levels) for column in columns), default=2))
    roles = [column.type.role for column in columns]
    of_people = not {"given", "birth"}.isdisjoint(roles)
    # A business takes its phone along.
    home = [role in ("door", "area") or (role == "phone" and of_people) for role in roles]
    can_move = ("given" in roles or "company" in roles) and sum(home) > 1
    # Only something of the entity's own, such as a birth date, shows that it is still the same.
    personal = [
        column.type.name != "middle_name"
        and (role in ("birth", "own") or (role == "phone" and of_people))
        for column, role in zip(columns, roles, strict=True)
    ]
    population_prior = min(model.prior, _POPULATION_PRIOR) if of_people else model.prior
    doubt = 2 * math.log2(max(_OFTEN_UNNAMED / model.unnamed, 1))
    unnamed_prior = max(model.prior - doubt, population_prior)
    return Tables(
        priors=_priors(model, kinds),
        unnamed_prior=round(BIT * unnamed_prior) + round(BIT * model.bias),
        population_prior=round(BIT * population_prior) + round(BIT * model.bias),
        copy_bar=round(BIT * model.copy_bar),
        base=np.zeros(shape, np.int32),
        slope=np.zeros(shape, np.int32),
        typical=np.array([round(BIT * typical_rarity(c, model)) for c in columns], np.int32),
        own=np.zeros((*shape, len(kinds)), np.int32),
        keeps=np.zeros((len(columns), len(kinds)), np.int32),
        last=np.array([len(column.type.levels) for column in columns], np.int32),
        home=np.array(home, np.int32),
        personal=np.array(personal, np.int32) * can_move,
        moved=round(BIT * math.log2(model.moved)),
        group=np.array([_GROUPS.get(role, 0) for role in roles], np.int32),
        names=np.zeros(shape, np.int32),
        names_above=np.array([BIT * _NAMES.get(role, (0, 0))[1] for role in roles], np.int32),
        contradicts=np.zeros(shape, np.int32),
        rival_contradicts=np.zeros(len(columns), np.int32),
        shows_kind=np.array(
            [{"company": 1, "given": 2, "family": 2}.get(role, 0) for role in roles], np.int32
        ),
    )


def _fill_weights(tables: Tables, index: int, column: Column, model: Model) -> None:
    m, u = m_and_u(column, model)
    base = _bits(m / u)
    # Where names decide, u is that of near misses, so rarity among all records is no guide.
    if model.name_threshold is None:
        # Equal values are near too, so they gain from the level that most near ones have.
        is_near = np.array([level.closeness > 0 for level in column.levels])
        is_near[EXACT] = True
        usual = m[: tables.last[index] + 1][is_near[: tables.last[index] + 1]].max(keepdims=True)
        base[EXACT] = _bits(usual)[0] + tables.typical[index]
        tables.slope[index, : len(m)] = np.rint([16 * level.closeness for level in column.levels])
    tables.base[index, : len(m)] = _ordered(base, tables.last[index])


def _fill_lookalike(
    tables: Tables, index: int, column: Column, model: Model, place: int, kind: Lookalike
) -> None:
    m, u = m_and_u(column, model)
    known = model.lookalikes.get(kind.name)
    learned = known.chances.get(column.name, {}) if known and column.learned(model).m else {}
    own = _bits(m / chances(column, learned, presumed(kind, index, column, m, u)))
    own = _ordered(own, tables.last[index])
    if index in kind.distinct:
        tables.keeps[index, place] = True
        own[[level.closeness > 0 for level in column.levels]] = 0
    tables.own[index, : len(m), place] = own
