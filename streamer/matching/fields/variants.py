"""What tells one variant of a product or a work from another: its size, strength or vintage."""

import re

from rapidfuzz.distance import OSA

from streamer.matching.fields.base import FullType, Level
from streamer.values.things import thing_words

_REWORDED = 1
_OTHER_UNIT = 2
_DIFFERENT = 3
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_SIZES = {"small": "s", "medium": "m", "large": "l", "extra": "x", "2xl": "xxl", "3xl": "xxxl"}
# A shorter word is a code, such as "xl", in which every letter counts.
_SHORTEST_WORD = 4
_MOST_WORDS = 8


def _clean(value: str) -> str:
    return " ".join(_SIZES.get(word, word) for word in thing_words(value)[:_MOST_WORDS])


def _compare(one: str, other: str) -> int:
    numbers, other_numbers = _NUMBER.findall(one), _NUMBER.findall(other)
    letters, other_letters = _NUMBER.sub("", one), _NUMBER.sub("", other)
    if numbers != other_numbers:
        # Units of one kind were converted in cleaning, but not ounces to grams.
        are_comparable = numbers and other_numbers and letters == other_letters
        return _DIFFERENT if are_comparable else _OTHER_UNIT
    shorter, longer = sorted((letters, other_letters), key=len)
    if numbers and shorter in longer:
        return _REWORDED
    is_alike = shorter in longer or OSA.distance(shorter, longer) == 1
    return _REWORDED if is_alike and len(shorter) >= _SHORTEST_WORD else _DIFFERENT


VARIANT = FullType(
    "variant",
    _clean,
    (
        Level("exact", 0.85, 0.15, 1),
        Level("written another way", 0.07, 0.02, 0.7),
        Level("in other terms", 0.05, 0.2),
        Level("different", 0.03, 0.63),
    ),
    _compare,
)
