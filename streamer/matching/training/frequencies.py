"""How common words and values are, and which values only stand in for a missing one."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from streamer.matching.columns import Column
from streamer.matching.fields.base import Ints
from streamer.matching.signatures import RARE_WORD
from streamer.matching.training.candidates import decoded, distinct

_MOST_WORDS = 20_000
_MOST_VALUES = 5000
# A few records say little about frequencies, so this many others are imagined beside them.
_IMAGINED = 20
# What Good and Turing's estimate takes from a larger count, about.
_DISCOUNT = 0.3
_UNIQUE_TYPES = ("phone", "email", "identifier", "official_id", "birth_date")


def word_weights(columns: Iterable[Sequence[str]], records: int) -> dict[str, int]:
    """Inverse document frequencies, as whole numbers."""
    counts: Counter[str] = Counter()
    for texts in columns:
        # Copies of a text count as their square root: a duplicate should add little.
        for text, copies in Counter(texts).items():
            for word in set(text.replace(";", " ").split()):
                counts[word] += math.isqrt(copies)
    total = records + _IMAGINED
    common = sorted((-count, word) for word, count in counts.items() if count > 2)
    return {
        word: max(round(RARE_WORD * math.log(total / -count) / math.log(total / 2)), 1)
        for count, word in common[:_MOST_WORDS]
    }


def rarities(
    column: Column, values: Sequence[str], entities: Ints
) -> tuple[dict[str, float], float | None]:
    """The rarity of each common value, and of any other. An entity counts once for a value.

    What matters is the chance that a *second* entity holds the value, so one holder is left out.
    For values seen once, that is Good and Turing's estimate, from how many were seen twice.
    """
    counts, total = _holders(values, entities)
    if not counts:
        return {}, None
    seen = Counter(counts.values())
    usual = column.type.levels[0].u

    def share(holders: float) -> float:
        return (holders + _IMAGINED * usual) / (total + _IMAGINED)

    rare = min((2 * seen[2] + 1) / (seen[1] * total + 1 / usual), share(0.5))
    twice = share(min((3 * seen[3] + 1) / (seen[2] + 1), 0.7))
    common = sorted((-count, value) for value, count in counts.items() if count > 1)
    shares = {}
    for negative, value in common[:_MOST_VALUES]:
        others = -negative - 1
        seen_share = twice if others == 1 else share(others - _DISCOUNT)
        shares[value] = min(seen_share, rare * _most_commoner(others))
    return {v: _bits(part) for v, part in shares.items() if part > rare}, _bits(rare)


def _most_commoner(others: int) -> float:
    """How many times commoner than a rare value one can be, that so many others hold.

    A few holders of a value that strangers seldom share are more often one entity, or one family,
    than a sign that it is common. So one other makes it 4 times commoner, two 50, and four 65,000.
    """
    return math.pow(4, min(others, 10) ** 1.5)


def _holders(values: Sequence[str], entities: Ints) -> tuple[dict[str, int], int]:
    """How many entities hold each value, and how many hold any. A blank is no value."""
    if any(";" in value for value in values):
        entities = np.repeat(entities, [value.count(";") + 1 for value in values])
        values = ";".join(values).split(";")
    numbers = dict(zip(dict.fromkeys(["", *values]), itertools.count()))
    codes = np.fromiter(map(numbers.__getitem__, values), np.int64, len(values))
    holders, held = decoded(distinct((entities * len(numbers) + codes)[codes > 0]), len(numbers))
    counts = dict(zip(numbers, np.bincount(held, minlength=len(numbers)).tolist(), strict=True))
    del counts[""]
    return counts, len(distinct(holders))


def _bits(share: float) -> float:
    return round(-math.log2(share), 2)


def placeholders(column: Column, values: Sequence[str], entities: Ints) -> list[str]:
    """Values that many entities share in a column whose values are otherwise their own."""
    if column.type.name not in _UNIQUE_TYPES:
        return []
    counts, _ = _holders(values, entities)
    ranked = sorted(counts.values(), reverse=True)
    if len(ranked) < _IMAGINED:
        return []
    limit = max(8 * ranked[9], 0.02 * sum(ranked))
    return sorted(value for value, count in counts.items() if count >= limit)
