"""The name of a thing: a product, a work, a fund.

Its words are normalised so that one number or size has one spelling. Those that tell it from the
others of its series are its *designators*.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from streamer.values.folding import repaired
from streamer.values.numerals import plain_digits, with_decimal_point
from streamer.values.text import has_digit, real_words, spellings, words, wordset
from streamer.values.units import BASE_UNITS, UNITS

_COUNTED = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen twenty",
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth",
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_ROMAN_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (n // 10) + _ROMAN_UNITS[n % 10]: str(n) for n in range(1, 30)}
_TENS_WORDS = {word: str(10 * n) for n, word in enumerate(_TENS.split(), 2)}
NUMBER_WORDS = (
    {word: str(n) for row in _COUNTED for n, word in enumerate(row.split(), 1)}
    | _TENS_WORDS
    # Only those that are no common word in another of these languages.
    | spellings(
        "1 eins erste erster uno primera primero primeira, "
        "2 zwei zweite zweiter deux deuxieme segunda segundo seconda secondo twee tweede, "
        "3 drei dritte dritter trois troisieme tercera tercero terceira terza terzo drie derde, "
        "4 vier vierte vierter quatre quatrieme cuatro cuarta, 5 funf funfte cinq cinco cinque"
    )
)
_NUMERALS = {word: number for word, number in (NUMBER_WORDS | _ROMAN).items() if word != number}
_NUMERAL_WORDS = frozenset(_NUMERALS)
# After one of these, a lone letter counts or labels: "Part I", "Series A".
_SERIES = wordset(
    "part pt vol volume book chapter episode season series class type phase stage fund trust no "
    "number mark mk gen grade level tower block building unit lot vitamin size teil band tome "
    "partie parte tomo serie"
)
_ORDINAL = re.compile(r"(\d+)(?:st|nd|rd|th|er|ere|eme)")
_UNIT_NAMES = "|".join(sorted(UNITS.keys() - {"in"}, key=lambda name: (-len(name), name)))
_AMOUNT = re.compile(
    # A number inside a model code, as in "SX-500L", is no amount.
    r"(?=[\d.p])(?<![\w.,])(?<![a-z]-)(?:pack of (?P<pack>\d{1,4})\b|"
    r"(?:(?P<count>\d{1,3}) ?[x×] ?(?=[\d.,]+ ?(?:ml|cl|l|g|kg|oz)\b))?"
    r"(?P<number>[1-9]\d{0,2}(?:,\d{3}){1,3}(?!\d)|\d{1,9}(?:[.,]\d{1,4})?|\.\d{1,3})"
    # The "in" of "2 in 1" is no unit.
    rf"(?:[ -]?(?:fl\.? ?)?(?P<unit>{_UNIT_NAMES}|(?<=\d)in|in(?=\.|$)|\"|”|'')"
    r"(?!\w)|(?!\w|[.,]\d)))"
)
_MEASURE = re.compile(r"[\d.]+([a-z]*)")
_SIZES = wordset("xxs xs xl xxl xxxl small medium large")
# A notice about a work bears the work's title, and is another work.
_NOTICES = wordset(
    "erratum errata corrigendum corrigenda correction retraction addendum reply comment response "
    "supplement"
)


class Designator(NamedTuple):
    """Two names with different designators of one kind name two things."""

    kind: str
    """"number", "letter", "code", "size", "notice", or a unit such as "ml"."""
    word: str


def thing_words(name: str) -> list[str]:
    """The words of a title, with each number in digits and each amount in its base unit.

    >>> thing_words("Olive Oil 0,5 L, Part II"), thing_words("Nova K12 64 GB")
    (['olive', 'oil', '500ml', 'part', '2'], ['nova', 'k12', '64gb'])
    """
    if not has_digit(name):
        return with_numerals(real_words(name))
    text = plain_digits(repaired(name)).lower()
    found: list[str] = []
    done = 0
    for amount in _AMOUNT.finditer(text):
        if not amount[0].isdigit():
            found += words(text[done : amount.start()])
            found += _amount_words(amount)
            done = amount.end()
    found += words(text[done:])
    return with_numerals(without_ordinals(found))


def _amount_words(amount: re.Match[str]) -> list[str]:
    if amount["pack"]:
        return [f"{int(amount['pack'])}pk"]
    number = float(with_decimal_point(amount["number"]))
    if not amount["unit"]:
        return [f"{number:.12g}"]
    unit = UNITS.get(amount["unit"], UNITS["in"])
    measure = f"{round(number * unit.size, 6):f}".rstrip("0").rstrip(".") + unit.base
    return [f"{int(amount['count'])}pk", measure] if amount["count"] else [measure]


def without_ordinals(found: list[str]) -> list[str]:
    """With "2" for "2nd"."""
    return [
        ordinal[1] if word[0] <= "9" and (ordinal := _ORDINAL.fullmatch(word)) else word
        for word in found
    ]


def with_numerals(found: list[str]) -> list[str]:
    """With digits for number words and Roman numerals.

    >>> with_numerals(["twenty", "first", "fund", "v"]), with_numerals(["i", "robot"])
    (['21', 'fund', '5'], ['i', 'robot'])
    """
    if _NUMERAL_WORDS.isdisjoint(found):
        return found
    result: list[str] = []
    for place, word in enumerate(found):
        number = _NUMERALS.get(word)
        if number is None or (len(word) == 1 and not _letter_counts(found, place)):
            result.append(word)
        elif place and found[place - 1] in _TENS_WORDS and len(number) == 1:
            result[-1] = result[-1][0] + number
        else:
            result.append(number)
    return result


def _letter_counts(found: Sequence[str], place: int) -> bool:
    """Whether an I, a V or an X is a numeral. A last X is more often a model's letter."""
    if not place:
        return False
    is_last = place == len(found) - 1 or found[place + 1].isdigit()
    return found[place - 1] in _SERIES or (is_last and found[place] != "x")


def designators(found: Sequence[str]) -> list[Designator]:
    """Those among a name's normalised words that tell it from the others of its series.

    >>> [tuple(each) for each in designators(thing_words("Nova K12s 64 GB, Series A"))]
    [('code', 'k12s'), ('gb', '64gb'), ('letter', 'a')]
    """
    kinds = (_kind(found, place) for place in range(len(found)))
    return [Designator(kind, word) for kind, word in zip(kinds, found, strict=True) if kind]


def _kind(found: Sequence[str], place: int) -> str:
    word = found[place]
    if has_digit(word):
        measure = _MEASURE.fullmatch(word)
        if measure and not measure[1]:
            return "number"
        return measure[1] if measure and measure[1] in BASE_UNITS else "code"
    if len(word) == 1 and word.isascii() and place:
        # Elsewhere a lone letter is an article or an initial.
        before = found[place - 1]
        labels = before in _SERIES or before.isdigit() or place == len(found) - 1
        return "letter" if labels else ""
    if word in _NOTICES and place in (0, 1, len(found) - 1):
        return "notice"
    return "size" if word in _SIZES else ""
