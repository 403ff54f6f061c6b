"""People's names and gender."""

import re
from functools import cache
from itertools import filterfalse

from streamer.matching.fields import comparisons
from streamer.matching.fields.base import ENDS, FullType, Level
from streamer.values.text import plain, real_words, squeezed, words, wordset

_HONORIFICS = wordset("mr mrs ms miss mx dr prof sir dame rev herr frau mme mlle sra phd md esq")
_GENERATIONS = wordset("jr sr ii iii iv junior senior")
_PARTICLES = wordset("van von de der den del della di da dos du la le el al bin ibn mc mac st ter")
# Real surnames. Written as a name is, they are kept; as "NULL" or "na", they are not.
_LOOKS_BLANK = wordset("Null Na Nan Nil Blank Test")
# Given names and surnames that are no one's when they come together.
STAND_INS = {
    tuple(pair.split())
    for pair in ("john doe", "jane doe", "first last", "no name", "not known", "not provided")
}
_UNSPACED = re.compile(r"[\u3040-\u9fff\uac00-\ud7af]{2,}")
_GENDERS = {
    **dict.fromkeys(wordset("m male man masculine masculin masculino homme mannlich"), "m"),
    **dict.fromkeys(wordset("f female woman feminine feminin femenino femme w weiblich"), "f"),
    "u": "",
}


@cache
def nicknames() -> dict[str, frozenset[str]]:
    """Each known given name, with its short and long forms."""
    from nicknames import NickNamer

    forms: dict[str, set[str]] = {}
    for name, shorts in NickNamer().nickname_lookup.items():
        for short in shorts:
            forms.setdefault(name, set()).add(short)
            forms.setdefault(short, set()).add(name)
    return {name: frozenset(others) for name, others in forms.items()}


def _clean_given(value: str) -> str:
    return " ".join(filterfalse(_HONORIFICS.__contains__, real_words(value)))


def _clean_surname(value: str) -> str:
    found = words(value) if value.strip() in _LOOKS_BLANK else real_words(value)
    return "".join(found[:-1] if len(found) > 1 and found[-1] in _GENERATIONS else found)


def _name_words(value: str) -> list[str]:
    """A full name's words, given name first."""
    surname, comma, rest = value.partition(",")
    if comma and not _GENERATIONS.issuperset(words(rest)):
        value = f"{rest} {surname}"
    found = real_words(value)
    if not _HONORIFICS.isdisjoint(found):
        found = [word for word in found if word not in _HONORIFICS] or found[1:]
    if len(found) > 2 and not _GENERATIONS.isdisjoint(found):
        found = [word for word in found if word not in _GENERATIONS]
    if not value.isascii() and _UNSPACED.fullmatch(joined := "".join(found)):
        return [joined[1:], joined[0]]
    if tuple(found) in STAND_INS:
        return []
    return [word for word in found if word != "unknown"] if "unknown" in found else found


def _split_name(value: str) -> tuple[str, str, str]:
    found = _name_words(value)
    if len(found) < 2:
        return "", "", "".join(found)
    if len(found[-1]) == 1 < len(found[0]) and found[-1].isascii():
        found = [*found[1:], found[0]]
    cut = len(found) - 1
    while cut > 1 and found[cut - 1] in _PARTICLES:
        cut -= 1
    return found[0], " ".join(found[1:cut]), "".join(found[cut:])


def _clean_gender(value: str) -> str:
    word = squeezed(value)
    return _GENDERS.get(word, word)


_COMPARE_GIVEN = comparisons.given_names(nicknames)
_GIVEN_LEVELS = (
    Level("exact", 0.78, 0.004, 1),
    Level("one typo", 0.08, 0.001, 0.7),
    Level("nickname or short form", 0.06, 0.002, 0.5),
    Level("initial", 0.04, 0.004, 0.1),
    Level("similar", 0.02, 0.006),
    Level("different", 0.01, 0.98),
)
GIVEN_NAME = FullType(
    "given_name", _clean_given, _GIVEN_LEVELS, _COMPARE_GIVEN, "given", {"start": ENDS["start"]}
)
MIDDLE_NAME = FullType(
    "middle_name",
    plain,
    (
        Level("exact", 0.6, 0.015, 1),
        Level("one typo", 0.05, 0.002, 0.7),
        Level("nickname or short form", 0.05, 0.004, 0.5),
        Level("initial", 0.2, 0.03, 0.1),
        Level("similar", 0.03, 0.01),
        Level("different", 0.07, 0.94),
    ),
    _COMPARE_GIVEN,
    "own",
)
SURNAME = FullType(
    "surname",
    _clean_surname,
    (
        Level("exact", 0.83, 0.001, 1),
        Level("one typo", 0.09, 0.0004, 0.7),
        Level("two typos or a part", 0.03, 0.001, 0.5),
        Level("similar", 0.02, 0.003),
        Level("different", 0.03, 0.99),
    ),
    comparisons.surnames,
    "family",
    ENDS,
)
NAME = FullType(
    "name",
    lambda value: " ".join(_name_words(value)),
    SURNAME.levels,
    comparisons.surnames,
    "given",
    parts=(("given", GIVEN_NAME), ("middle", MIDDLE_NAME), ("surname", SURNAME)),
    split=_split_name,
)
GENDER = FullType(
    "gender",
    _clean_gender,
    (Level("exact", 0.97, 0.5, 1), Level("different", 0.03, 0.5)),
    comparisons.differ,
)
