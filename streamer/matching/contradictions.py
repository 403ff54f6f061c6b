"""Differences that tell two entities apart, however much else their records share.

Weights add up, so enough agreement would outweigh any one difference. But "Fund II" and "Fund III"
share an address, a phone and nearly a name, and a father and son all but a suffix. Such a
difference is no slip of the pen, so it is not weighed: it decides.

Some of these are only presumed. Where many sure matches have one, as when a system makes up its
national numbers, learning lists the column as `unreliable`, and the difference is only weighed.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from streamer.matching.columns import Column

# For each type, the levels that contradict.
_PRESUMED = {"official_id": ("consecutive", "two typos", "different")}
_PRESUMED_OF_THINGS = {
    **_PRESUMED,
    "identifier": ("consecutive",),
    "variant": ("different",),
    "year": ("different",),
}
_CERTAIN = {"suffix": ("different",)}
_CERTAIN_OF_ADDRESSES = {
    "house_number": ("one typo", "a few doors apart", "different"),
    "unit": ("different",),
}
_IDENTIFYING = ("given", "family", "company", "title", "birth", "own", "phone")


class Contradictions(NamedTuple):
    # For each column, the levels that contradict, as indexes into `Column.levels`.
    levels: list[list[int]]
    # The columns in which a rival word does: see `names.pyx`.
    rivalled: list[int]
    # The columns whose equal values overrule a contradiction.
    overruling: list[int]


def are_things(columns: Sequence[Column]) -> bool:
    """Whether the records are of products or works, and not of people or organisations."""
    return not any(column.type.role in ("given", "family", "company") for column in columns)


def presumed_levels(columns: Sequence[Column]) -> list[list[int]]:
    presumed = _PRESUMED_OF_THINGS if are_things(columns) else _PRESUMED
    return [_levels(column, presumed) for column in columns]


def _levels(column: Column, by_type: Mapping[str, Sequence[str]]) -> list[int]:
    named = by_type.get(column.type.name, ())
    return [place for place, level in enumerate(column.levels) if level.name in named]


def contradictions(columns: Sequence[Column], unreliable: Sequence[str]) -> Contradictions:
    # With nothing else to identify, the entity is the address itself.
    of_addresses = not any(column.type.role in _IDENTIFYING for column in columns)
    found = Contradictions([], [], [])
    presumed = presumed_levels(columns)
    for index, column in enumerate(columns):
        kind = column.type
        levels = _levels(column, _CERTAIN_OF_ADDRESSES if of_addresses else _CERTAIN)
        found.levels.append(levels + ([] if column.name in unreliable else presumed[index]))
        if kind.role in ("company", "title") or (of_addresses and kind.role == "door"):
            found.rivalled.append(index)
        if kind.name == "official_id":
            found.overruling.append(index)
    return found
