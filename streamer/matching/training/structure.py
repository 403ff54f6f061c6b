"""Notices fields that repeat each other, hold model codes, mix kinds of name, or swap values."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations, permutations

import numpy as np

from streamer.domain.weights import Indexes
from streamer.matching.columns import Column
from streamer.matching.fields.prose import CODES
from streamer.matching.prepared import Prepared
from streamer.matching.training.survey import Values

_WORDED = ("title", "company", "names", "text", "employer", "related_name")
_NAME_PARTS = ("name", "given_name", "middle_name", "surname")
_FEWEST_ROWS = 3
# A smaller share of names may be people's that only look like an organisation's.
_FEWEST_ORGANISATIONS = 0.005


def repeats(fields: Mapping[str, Values], types: Mapping[str, str]) -> dict[str, list[str]]:
    """For each field that usually holds all the words of others, those others."""
    found: dict[str, list[str]] = {}
    for whole, part in permutations(sorted(fields), 2):
        outer, inner = fields[whole], fields[part]
        rows = len(outer.by_row.keys() & inner.by_row.keys())
        if rows < _FEWEST_ROWS or "ignore" in (types[whole], types[part]) or inner.distinct < 2:
            continue
        copy = types[whole] == types[part] and outer.within(inner) > 0.9 and part < whole
        wordy = types[whole] == "text" and types[part] in (
            *_WORDED,
            *_NAME_PARTS,
            "address",
            "place",
        )
        share = inner.within(outer) if copy or wordy else 0
        wanted = (copy and share > 0.9) or (wordy and share > 0.4)
        if wanted and types[whole] not in _NAME_PARTS and whole not in found.get(part, ()):
            found.setdefault(whole, []).append(part)
    return found


def coded(fields: Mapping[str, Values], types: Mapping[str, str]) -> list[str]:
    """The titles that often hold a model code."""
    return [
        name
        for name, values in sorted(fields.items())
        if types[name] == "title"
        and sum(map(bool, map(CODES.clean, values.texts))) > 0.25 * values.count
    ]


def mixed(fields: Mapping[str, Values], types: Mapping[str, str]) -> list[str]:
    """The fields for a person's name that often enough hold an organisation's."""
    return [
        name
        for name, values in sorted(fields.items())
        if types[name] in _NAME_PARTS and values.organisations() >= _FEWEST_ORGANISATIONS
    ]


def swaps(
    columns: Sequence[Column], prepared: Sequence[Prepared], left: Indexes, right: Indexes
) -> list[list[str]]:
    """Pairs of columns whose values change places between the matching pairs given."""
    counts: Counter[tuple[int, int]] = Counter()
    step = len(left) // 3000 + 1
    for a, b in zip(left[::step].tolist(), right[::step].tolist(), strict=True):
        one, other = prepared[a].values, prepared[b].values
        moved = [i for i, value in enumerate(one) if value != other[i]]
        for i, j in combinations(moved, 2):
            if (len(one[i]) > 2 and one[i] == other[j]) or (len(one[j]) > 2 and one[j] == other[i]):
                counts[i, j] += 1
    least = max(0.01 * np.ceil(len(left) / step), 5)
    often = sorted((-count, pair) for pair, count in counts.items() if count >= least)
    return [[columns[i].name, columns[j].name] for _, (i, j) in often[:3]]
