"""Compares pairs of profiles attribute by attribute, before time has any say."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import process
from rapidfuzz.distance import OSA

from streamer.domain.weights import Indexes
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.names import QUARTERS, Name, NameMatch, Names
from streamer.methods.temporal.profiles import Profile

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

# The paper's thresholds: two values are the same above the first, and different below the second.
HIGH = 0.8
LOW = 0.6
# The similarity of values one typo apart, and the part of their rarity that they share.
_MISTYPED = 0.85
_MISTYPED_DIVISOR = 4
_TYPED_BY_HAND = {"birth_date", "email", "phone", "place", "url"}
_SHORTEST_WITH_TYPO = 6


class Comparison(NamedTuple):
    """The last axis of each array is the pairs."""

    # For each attribute: the similarity from 0 to 1, or -1 if either value is missing.
    similarity: Floats
    # For each attribute: the bits of rarity in what is shared.
    shared: Floats
    # The fields of `NameMatch`.
    names: Floats


def sameness(similarity: Floats) -> Floats:
    """1 for values that are the same, 0 for different ones, and their similarity in between."""
    return np.where(similarity > HIGH, 1, np.where(similarity < LOW, 0, similarity))


class Comparer:
    def __init__(self, knowledge: Knowledge) -> None:
        self._attributes = knowledge.attributes
        self._named = bool(knowledge.name_fields)
        self._names = Names(knowledge)

    def __call__(self, profiles: Sequence[Profile], left: Indexes, right: Indexes) -> Comparison:
        tokens = _Tokens(profiles, len(self._attributes))
        shared, count = tokens.shared(left, right)
        similarity = np.empty_like(shared)
        for index, attribute in enumerate(self._attributes):
            one = tokens.totals[index, left]
            other = tokens.totals[index, right]
            if attribute.kind == "words":
                alike = shared[index] / np.sqrt(np.maximum(one * other, 1))
            else:
                sizes = tokens.counts[index]
                alike = count[index] / np.maximum(np.minimum(sizes[left], sizes[right]), 1)
            present = (one > 0) & (other > 0)
            if attribute.kind == "value" and attribute.type in _TYPED_BY_HAND:
                unequal = np.flatnonzero(present & (alike == 0))
                near = unequal[_one_typo(profiles, index, left[unequal], right[unequal])]
                alike[near] = _MISTYPED
                shared[index, near] = np.minimum(one, other)[near] // _MISTYPED_DIVISOR
            similarity[index] = np.where(present, alike, -1)
        names = self._compare_names(profiles, left, right)
        if self._named:
            similarity[0] = names[3]
        return Comparison(similarity, shared / QUARTERS, names)

    def clashes(self, profiles: Sequence[Profile]) -> Floats:
        """For all pairs, how many things differ that time does not change."""
        names, number = _numbered([profile.name for profile in profiles])
        clash = np.zeros((len(names), len(names)), dtype=np.bool_)
        for place, name in enumerate(names):
            row = [self._names.compare(other, name).clashes for other in names[:place]]
            clash[place, :place] = clash[:place, place] = row
        found = clash[number][:, number].astype(np.float64)
        for index, attribute in enumerate(self._attributes):
            if attribute.fixed:
                values = [profile.values[index] for profile in profiles]
                edits = process.cdist(values, values, scorer=OSA.distance, score_cutoff=1)
                lengths = np.array(list(map(len, values)))
                shorter = np.minimum.outer(lengths, lengths)
                found += (shorter > 0) & (edits > (shorter >= _SHORTEST_WITH_TYPO))
        return found

    def _compare_names(self, profiles: Sequence[Profile], left: Indexes, right: Indexes) -> Floats:
        names, number = _numbered([profile.name for profile in profiles])
        pairs, which = np.unique(number[left] * len(names) + number[right], return_inverse=True)
        compare = self._names.compare
        found = [
            compare(names[pair // len(names)], names[pair % len(names)]) for pair in pairs.tolist()
        ]
        return np.array(found, dtype=np.float64).reshape(-1, len(NameMatch._fields)).T[:, which]


class _Tokens:
    """The tokens of many profiles, laid end to end."""

    def __init__(self, profiles: Sequence[Profile], attributes: int) -> None:
        codes = np.frombuffer(b"".join([profile.tokens for profile in profiles]), np.int64)
        owner = np.repeat(np.arange(len(profiles)), [len(p.tokens) // 8 for p in profiles])
        # The layout is that of `Profile.tokens`.
        attribute = codes >> 8 & 255
        rarity = codes & 255
        shape = (attributes, len(profiles))
        cells = attribute * len(profiles) + owner
        self.totals = _table(cells, rarity, shape)
        self.counts = _table(cells, None, shape)
        distinct, token, holders = np.unique(codes, return_inverse=True, return_counts=True)
        held = holders[token] > 1
        self._width = len(distinct)
        self._token = token[held]
        self._attribute = attribute[held]
        self._rarity = rarity[held]
        self._lengths = np.bincount(owner[held], minlength=len(profiles))
        self._starts = np.cumsum(self._lengths) - self._lengths
        self._sorted = np.sort(owner[held] * self._width + self._token)

    def shared(self, left: Indexes, right: Indexes) -> tuple[Floats, Floats]:
        """The summed rarity and the number of the tokens that each pair shares."""
        lengths = self._lengths[left]
        pair = np.repeat(np.arange(len(left)), lengths)
        place = np.arange(len(pair)) + (self._starts[left] - np.cumsum(lengths) + lengths)[pair]
        wanted = right[pair] * self._width + self._token[place]
        found = self._sorted.take(np.searchsorted(self._sorted, wanted), mode="clip") == wanted
        pair = pair[found]
        place = place[found]
        shape = (len(self.totals), len(left))
        cells = self._attribute[place] * len(left) + pair
        rarity = _table(cells, self._rarity[place], shape)
        count = _table(cells, None, shape)
        itself = left == right
        rarity[:, itself] = self.totals[:, left[itself]]
        count[:, itself] = self.counts[:, left[itself]]
        return rarity, count


def _table(cells: Indexes, amounts: Indexes | None, shape: tuple[int, int]) -> Floats:
    return np.bincount(cells, amounts, shape[0] * shape[1]).reshape(shape).astype(np.float64)


def _numbered(names: Sequence[Name]) -> tuple[list[Name], Indexes]:
    numbers: dict[Name, int] = {}
    found = np.array([numbers.setdefault(name, len(numbers)) for name in names], dtype=np.intp)
    return list(numbers), found


def _one_typo(profiles: Sequence[Profile], index: int, left: Indexes, right: Indexes) -> Mask:
    if not len(left):
        return np.zeros(0, dtype=np.bool_)
    values = np.array([profile.values[index] for profile in profiles], dtype=object)
    long = np.array([len(value) >= _SHORTEST_WITH_TYPO for value in values])
    edits = process.cpdist(
        values[left].tolist(), values[right].tolist(), scorer=OSA.distance, score_cutoff=1
    )
    near: Mask = (edits == 1) & long[left] & long[right]
    return near
