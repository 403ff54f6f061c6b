"""What a field type is, and the comparisons that several types share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import process
from rapidfuzz.distance import OSA, Prefix

Texts: TypeAlias = NDArray[np.object_]
Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
View: TypeAlias = Callable[[str], str]

# What a value belongs to, which says what two different entities may have in common.
Role: TypeAlias = Literal[
    "given", "family", "company", "title", "birth", "own", "phone", "door", "area", "context"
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
    """How one kind of value is cleaned, compared and blocked."""

    name: str
    clean: Callable[[str], str]
    """The canonical form of a value, without ";". It is "" for a blank or a placeholder."""
    levels: tuple[Level, ...]
    """The outcomes: equal values first, and wholly different ones last."""
    compare: Callable[[Texts, Texts], Ints | Sequence[int]] | None = None
    """The index in `levels` for each pair of unequal values. None compares weighted words."""
    role: Role = "context"
    views: Mapping[str, View] = field(default_factory=dict)
    """Fragments of a value that may serve in blocking keys, beside the whole."""
    lists: bool = False
    """Whether ";" separates several values."""
    parts: tuple[tuple[str, "FieldType"], ...] = ()
    """Named parts that are compared in place of the whole."""
    split: Callable[[str], Sequence[str]] | None = None
    """The cleaned value of each part, from the raw value."""


def start(value: str) -> str:
    return value[:3]


def end(value: str) -> str:
    return value[-4:]


ENDS: Mapping[str, View] = {"start": start, "end": end}


def pairwise(scorer: Callable[..., Any], left: Texts, right: Texts, **options: Any) -> Floats:
    scores: Floats = process.cpdist(left.tolist(), right.tolist(), scorer=scorer, **options)
    return scores


def edits(left: Texts, right: Texts) -> Floats:
    """Insertions, deletions, changes and swaps of neighbours, counted up to 4."""
    return pairwise(OSA.distance, left, right, score_cutoff=3)


def shared_start(left: Texts, right: Texts) -> Floats:
    return pairwise(Prefix.similarity, left, right)


def shorter(left: Texts, right: Texts) -> Ints:
    lengths = (np.fromiter(map(len, side.tolist()), np.intp, len(side)) for side in (left, right))
    least: Ints = np.minimum(*lengths)
    return least


def first_true(*conditions: Mask) -> Ints:
    """Level 1 where the first condition holds, else 2 where the second does, and so on."""
    levels = np.full(len(conditions[0]), len(conditions) + 1)
    for level in range(len(conditions), 0, -1):
        levels[conditions[level - 1]] = level
    return levels


def differ(left: Texts, right: Texts) -> Ints:
    """For types with no level between equal and different."""
    return np.ones(len(left), dtype=np.intp)
