"""A model as a person would want it told: each column's weights, and what was noticed."""

import math
from typing import NamedTuple

from streamer.domain.config import Config
from streamer.matching.evidence import m_and_u
from streamer.matching.fields import IGNORE
from streamer.matching.keys import ANY, WHOLE
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model

# A column whose levels move the odds by less than this, on average over matches, says nothing.
_LEAST_BITS = 0.15


class LevelWeight(NamedTuple):
    level: str
    m: float
    u: float

    @property
    def bits(self) -> float:
        return math.log2(self.m / self.u)


class ColumnSummary(NamedTuple):
    name: str
    type: str
    levels: list[LevelWeight]


class Summary(NamedTuple):
    columns: list[ColumnSummary]
    keys: list[str]
    notes: list[str]


def summarise(config: Config, model: Model) -> Summary:
    matcher = Matcher(config, model)
    columns, notes, empty = [], [], []
    for column in matcher.columns:
        known = column.learned(model)
        if known.u and known.rarity is None:
            empty += [column.name] if column.name in column.fields else []
            continue
        m, u = (chances[1:].tolist() for chances in m_and_u(column, model))
        levels = [LevelWeight(v.name, *c) for v, *c in zip(column.type.levels, m, u, strict=False)]
        columns.append(ColumnSummary(column.name, column.type.name, levels))
        if sum(level.m * level.bits for level in levels) < _LEAST_BITS:
            notes.append(f"{column.name} carries almost no evidence")
        if known.placeholders:
            notes.append(f"{column.name} has placeholders of its own, not compared")
    groups = {frozenset(column.fields) for column in matcher.columns if len(column.fields) > 1}
    together = [sorted(group) for group in groups if not any(group < other for other in groups)]
    notes += [f"{_and(fields)} belong together, and count once" for fields in sorted(together)]
    notes += [
        f"{name} repeats {_and(list(others))}, which counts once"
        for name, others in model.repeats.items()
    ]
    notes += [f"{one} and {other} are sometimes swapped" for one, other in model.swaps]
    if empty:
        notes.append(f"no values yet in {_and(empty)}")
    if ignored := [name for name, field in config.fields.items() if field.type == IGNORE]:
        notes.append(f"not compared: {_and(ignored)}")
    notes += [
        f"for every 100 matches, about {100 * kind.per_match:,.0f} pairs are {name}"
        for name, kind in model.lookalikes.items()
        if kind.per_match >= 0.25
    ]
    keys = [" + ".join(_fragment(*part) for part in rule) for rule in matcher.rules]
    return Summary(columns, keys, notes)


def _fragment(column: str, view: str) -> str:
    if column == ANY:
        return f"{view} of any field"
    return column if view == WHOLE else f"{view} of {column}"


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
