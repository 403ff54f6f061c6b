"""What a field type is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
View: TypeAlias = Callable[[str], str]

MOST_VALUES = 8

# What a value belongs to, which says what two different entities may have in common.
Role: TypeAlias = Literal[
    "given",  # A given name, which tells the members of a family apart.
    "family",  # A surname, which a household shares.
    "company",  # A business's name, which its branches share.
    "title",  # A work's title, which its editions share.
    "birth",  # A date of birth, which twins share.
    "own",  # What only the entity has, such as an email or a passport number.
    "phone",  # A line that a household or a front desk may share.
    "door",  # The part of an address that only those in one building share.
    "area",  # A town or a postcode, which neighbours share.
    "shared",  # Somebody else's detail, such as a relative's name, which a household shares.
    "context",  # Anything else. It adds evidence, and marks no kind of lookalike.
]


class Level(NamedTuple):
    """One outcome of comparing two values, with its default chances."""

    name: str
    m: float
    """The chance of this outcome for two records of one entity."""
    u: float
    """The chance of it for two records drawn at random."""
    closeness: float = 0.0
    """How far the values count as the same, from 0 to 1. Their rarity counts by as much."""


@dataclass(frozen=True)
class FieldType:
    """How one kind of value is cleaned and compared."""

    name: str
    clean: Callable[[str], str]
    """The canonical form of a value, without ";". It is "" for a blank or a placeholder."""
    levels: tuple[Level, ...]
    """The outcomes: equal values first, and wholly different ones last."""
    compare: Callable[[str, str], int] | None = None
    """The index in `levels` for two unequal values. None compares weighted words."""
    role: Role = "context"


@dataclass(frozen=True)
class FullType(FieldType):
    """A field type as matching uses it. Only a built-in one sets these."""

    views: Mapping[str, View] = field(default_factory=dict)
    """Fragments of a value that may serve in blocking keys, beside the whole."""
    lists: bool = False
    """Whether ";" separates several values."""
    parts: tuple[tuple[str, "FullType"], ...] = ()
    """Named parts that are compared in place of the whole."""
    split: Callable[[str], Sequence[str]] | None = None
    """The cleaned value of each part, from the raw value. Part of a name gives a name's parts."""


def listed(values: Sequence[str]) -> str:
    """Several cleaned values as one, in an order that does not depend on theirs."""
    if len(values) == 1:
        return values[0]
    return ";".join(sorted(set(filter(None, values)))[:MOST_VALUES])


def start(value: str) -> str:
    return value[:3]


def end(value: str) -> str:
    return value[-4:]


ENDS: Mapping[str, View] = {"start": start, "end": end}
