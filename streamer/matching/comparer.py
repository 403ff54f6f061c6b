"""Finds the level at which two records agree in each column."""

import math
import re
from array import array
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz.distance import Indel

from streamer.domain.weights import Indexes
from streamer.matching import signatures
from streamer.matching.columns import Column, swappable
from streamer.matching.fields.base import FieldType, Ints, Mask, Texts, edits, pairwise, shorter
from streamer.matching.fields.prose import WORD_SHARES
from streamer.matching.model import Model
from streamer.matching.signatures import Signatures, Signer

# Evidence is counted in whole 64ths of a bit, which add up alike in any order on any processor.
BIT = 64

_EXACT = 1
_MISSPELT = len(WORD_SHARES) + 2
_SHARES = np.array(WORD_SHARES)
_MIDDLES = (np.array((1, *WORD_SHARES)) + np.array((*WORD_SHARES, 0))) / 2
# Within a level, more words in common count a little, so that the better of two rivals wins.
_BITS_PER_SHARE = 8
_DIGITS = re.compile(r"\d+")


class Prepared(NamedTuple):
    """A record, ready to be compared."""

    source: str
    key: str
    texts: Sequence[str]
    # The texts without their spaces.
    values: Sequence[str]
    # Each value's rarity as 16 bits, or 0 if it is missing.
    rarities: bytes
    signatures: bytes
    has_lists: bool


class Comparison(NamedTuple):
    """For each column and pair: the level, the commoner value's rarity, and a small adjustment."""

    levels: Ints
    rarities: Ints
    nudges: Ints


class Table(NamedTuple):
    """Records' values by column."""

    values: Texts
    rarities: Ints
    signatures: Signatures
    all_words: Signatures
    has_lists: Mask


class Comparer:
    def __init__(self, columns: Sequence[Column], model: Model) -> None:
        self.columns = columns
        self.signer = Signer(model.words)
        self.worded = [i for i, column in enumerate(columns) if column.type.compare is None]
        self._swaps = swappable(columns, model)
        self._rarities = [_rarities(column, model) for column in columns]

    def prepare(self, profile: Sequence[Any]) -> Prepared:
        texts = profile[2:]
        values = tuple([text.replace(" ", "") for text in texts])
        rarities = [
            known.get(value, rare)
            for value, (known, rare) in zip(values, self._rarities, strict=True)
        ]
        sign = self.signer.sign
        return Prepared(
            profile[0],
            profile[1],
            texts,
            values,
            array("h", rarities).tobytes(),
            b"".join([sign(texts[i]) for i in self.worded]),
            ";" in "".join(values),
        )

    def compare(self, table: Table, left: Indexes, right: Indexes) -> Comparison:
        rarities = np.minimum(table.rarities.take(left, 1), table.rarities.take(right, 1))
        found = Comparison((rarities > 0).astype(np.int8), rarities, np.zeros_like(rarities))
        if np.array_equal(left, right):
            return found
        listed = table.has_lists[left] | table.has_lists[right]
        for index, column in enumerate(self.columns):
            pairs = np.flatnonzero(found.levels[index])
            one, other = table.values[index][left[pairs]], table.values[index][right[pairs]]
            unequal = one != other
            pairs, one, other = pairs[unequal], one[unequal], other[unequal]
            if not len(pairs):
                continue
            if column.type.compare:
                found.levels[index, pairs] = _by_value(column.type, one, other, listed[pairs])
            else:
                levels, nudges = self._by_words(index, table, left[pairs], right[pairs])
                close = pairwise(Indel.normalized_similarity, one, other, score_cutoff=0.88) > 0
                misspelt = close & (levels > _EXACT + 2)
                if column.type.role == "company" and misspelt.any():
                    # A long word such as "Consulting" makes any two short names look close.
                    misspelt[misspelt] = edits(one[misspelt], other[misspelt]) <= 2
                found.levels[index, pairs] = np.where(misspelt, _MISSPELT, levels)
                found.nudges[index, pairs] = np.where(misspelt, 0, nudges)
                if column.type.role == "company":
                    alike = np.flatnonzero(found.levels[index, pairs] <= _MISSPELT)
                    siblings = pairs[alike[_renumbered(one[alike], other[alike])]]
                    found.levels[index, siblings] = len(column.type.levels)
                    found.nudges[index, siblings] = 0
        if len(self.worded) > 1:
            self._find_misplaced_words(table, left, right, found)
        for columns in self._swaps:
            self._find_swaps(columns, table, left, right, found)
        return found

    def table(self, prepared: Sequence[Prepared]) -> Table:
        _, _, _, values, rarities, signed, has_lists = zip(*prepared, strict=True)
        count = len(prepared)
        words = np.frombuffer(b"".join(signed), np.uint64)
        words = words.reshape(count, len(self.worded), signatures.BITS // 64)
        return Table(
            np.array(values, dtype=object).T,
            np.frombuffer(b"".join(rarities), np.int16).reshape(count, len(self.columns)).T.copy(),
            words,
            np.bitwise_or.reduce(words, axis=1),
            np.array(has_lists),
        )

    def _by_words(
        self, index: int, table: Table, left: Indexes, right: Indexes
    ) -> tuple[Ints, Ints]:
        words = table.signatures[:, self.worded.index(index)]
        records = (table.all_words[left], table.all_words[right]) if len(self.worded) > 1 else None
        share = signatures.shared(words[left], words[right], records)
        rank = np.searchsorted(-_SHARES, -share)
        different = rank == len(_SHARES)
        nudges = np.where(different, 0, np.rint((share - _MIDDLES[rank]) * _BITS_PER_SHARE * BIT))
        return _EXACT + 1 + rank + different, nudges.astype(np.int16)

    def _find_misplaced_words(
        self, table: Table, left: Indexes, right: Indexes, found: Comparison
    ) -> None:
        """Where one record lacks a value, look for the other's among all its words."""
        for place, index in enumerate(self.worded):
            has = table.rarities[index] > 0
            pairs = np.flatnonzero(has[left] != has[right])
            if len(pairs):
                holder = np.where(has[left[pairs]], left[pairs], right[pairs])
                words = table.signatures[holder, place]
                weight = signatures.size(words)
                inside = signatures.within(
                    words, table.all_words[left[pairs] + right[pairs] - holder]
                )
                hit = (inside >= 0.8 * weight) & (weight >= 8)
                found.levels[index, pairs[hit]] = len(self.columns[index].levels) - 1
                found.rarities[index, pairs[hit]] = table.rarities[index][holder[hit]]

    def _find_swaps(
        self,
        columns: tuple[int, int],
        table: Table,
        left: Indexes,
        right: Indexes,
        found: Comparison,
    ) -> None:
        """Where neither column agrees, compare them crosswise. The first carries the evidence."""
        first, second = columns
        open_ = np.ones(len(left), dtype=np.bool_)
        for index in columns:
            level = found.levels[index]
            open_ &= (level == 0) | (level == len(self.columns[index].type.levels))
        pairs = np.flatnonzero(open_)
        hits, rarity = np.zeros(len(pairs), np.int8), np.zeros(len(pairs), np.int16)
        for a, b in ((left[pairs], right[pairs]), (right[pairs], left[pairs])):
            rare = np.minimum(table.rarities[first][a], table.rarities[second][b])
            both = np.flatnonzero(rare)
            if len(both):
                one, other = table.values[first][a[both]], table.values[second][b[both]]
                apart = edits(one, other)
                near = np.flatnonzero(apart <= 1)
                same = both[near[shorter(one[near], other[near]) > 4 * apart[near]]]
                hits[same] += 1
                rarity[same] = np.maximum(rarity[same], rare[same])
        pairs, rarity, hits = pairs[hits > 0], rarity[hits > 0], hits[hits > 0]
        found.levels[first, pairs] = len(self.columns[first].levels) - hits
        found.rarities[first, pairs] = rarity
        found.levels[second, pairs[hits == 2]] = 0


def _rarities(column: Column, model: Model) -> tuple[dict[str, int], int]:
    known = column.learned(model)
    rare = known.rarity or -math.log2(column.type.levels[0].u)
    common = {value: max(round(bits * BIT), 1) for value, bits in known.common.items()}
    return {**common, "": 0}, max(round(rare * BIT), 1)


def _renumbered(left: Texts, right: Texts) -> Mask:
    """Which unequal names differ only in a number, as "Harbour Fund 1" and "Harbour Fund 2" do."""
    masked = _DIGITS.sub
    both = zip(left.tolist(), right.tolist(), strict=True)
    return np.array([masked("0", a) == masked("0", b) for a, b in both], np.bool_)


def _by_value(kind: FieldType, left: Texts, right: Texts, listed: Mask) -> Ints:
    """The levels of unequal values. Two lists agree as well as their closest items do."""
    if not listed.any():
        return _in_order(kind, left, right)
    owners, ones, others = zip(
        *[
            (owner, *items)
            for owner, (a, b) in enumerate(zip(left, right, strict=True))
            for items in product(a.split(";"), b.split(";"))
        ],
        strict=True,
    )
    one, other = np.array(ones, dtype=object), np.array(others, dtype=object)
    best = np.full(len(left), len(kind.levels))
    np.minimum.at(best, list(owners), np.where(one == other, _EXACT, _in_order(kind, one, other)))
    return best


def _in_order(kind: FieldType, left: Texts, right: Texts) -> Ints:
    """Putting each pair in order makes every type's comparison symmetric."""
    assert kind.compare
    ordered = left < right
    levels = kind.compare(np.where(ordered, left, right), np.where(ordered, right, left))
    return np.asarray(levels, np.intp) + _EXACT
