"""Learns what each word of a name is worth.

A word tells entities apart if few of them have it, and if each of those keeps it in all its
spellings. "Philips" is on hundreds of records, but of one entity, and always there. "USA" is on as
many, of many entities, and comes and goes.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from streamer.matching.comparer import NAME_WORDS
from streamer.matching.fields.base import Floats, Ints
from streamer.matching.names import RARE_WORTH
from streamer.matching.rarity import LIGHT_WORDS
from streamer.matching.signatures import RARE_WORD

_MOST_WORDS = 30_000
# A few names say little about frequencies, so this many others are imagined beside them.
_IMAGINED_NAMES = 20
# Each word is imagined in so many more names, which repeat it as names do on average.
_IMAGINED_HOLDERS = 1


def first_words(name: str) -> list[str]:
    """Those that are aligned, of a record's first name."""
    return name.partition(";")[0].split()[:NAME_WORDS]


def retentions(names: Sequence[str], credits: Floats) -> dict[str, float]:
    """How often a match repeats each word, as a multiple of how often it repeats any.

    Each row of `credits` is how much of each word of that name one of its matches has. A name with
    many matches counts as one with few.
    """
    matches = Counter(names)
    by_name: dict[str, Floats] = {}
    for name, row in zip(names, credits, strict=True):
        by_name[name] = by_name.get(name, 0) + row
    holders: Counter[str] = Counter()
    repeated: dict[str, float] = {}
    for name, sums in by_name.items():
        for word, total in zip(first_words(name), sums.tolist(), strict=False):
            holders[word] += 1
            repeated[word] = repeated.get(word, 0) + total / matches[name]
    usual = (math.fsum(repeated.values()) + 1) / (holders.total() + 1)
    return {
        word: (repeated[word] / usual + _IMAGINED_HOLDERS) / (count + _IMAGINED_HOLDERS)
        for word, count in holders.items()
    }


def word_worths(names: Sequence[str], entities: Ints, retained: dict[str, float]) -> dict[str, int]:
    """The worth of each word that is not simply rare. `entities` has a number for each name."""
    # Equal names count as one entity, whatever else their records say.
    spellings = dict(zip(names, entities.tolist(), strict=True))
    held = {(word, e) for name, e in spellings.items() for word in name.replace(";", " ").split()}
    counts = Counter(word for word, _ in held)
    total = len(np.unique(list(spellings.values()))) + _IMAGINED_NAMES
    worths: dict[str, int] = {}
    for word in sorted(counts, key=lambda word: (-counts[word], word)):
        rarity = min(math.log(total / counts[word]) / math.log(total / 2), 1)
        rarity = min(rarity, LIGHT_WORDS.get(word, RARE_WORD) / RARE_WORD)
        worth = max(round(RARE_WORTH * (rarity * retained.get(word, 1)) ** 1.5), 1)
        if (counts[word] > 1 or word in retained) and len(worths) < _MOST_WORDS:
            worths[word] = worth
    return worths
