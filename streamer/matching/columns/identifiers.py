"""The columns of identifiers: one for each kind, in which each number carries its issuer.

Two countries may give out one passport number, and one person may have a tax number in each. So
numbers of different issuers neither match nor contradict. A value is `NUMBER@PLACE/TYPE`, or only
the number where its record names no issuer.
"""

from collections.abc import Sequence
from dataclasses import replace

from streamer.domain.records import Fields, Value
from streamer.matching.columns.column import (
    Column,
    Read,
    Unplanned,
    by_topic,
    label,
    names_of,
    pooled,
)
from streamer.matching.fields import comparisons
from streamer.matching.fields.base import FullType, Level, listed
from streamer.matching.reading import Field, all_of
from streamer.values.headers import meaning
from streamer.values.text import wordset

_WORDS_FOR_TYPE = wordset("type typ tipo kind category class")
# These come just before "different", the last of an identifier's levels.
_ISSUER_LEVELS = (
    Level("same number, another issuer", 0.002, 1e-5, 0.3),
    Level("another issuer", 0.02, 0.02),
)
# The level of numbers that are equal but for something that only one of them has.
_SAME_BUT_FOR_A_PREFIX = 1


def identifier_columns(left: Unplanned) -> list[Column]:
    issuers = left.take("issuer")
    pools = by_topic(left.take("official_id"))
    # Nothing says that a customer's number and a patient's are of one kind.
    issued = [field for field in left.of("identifier") if meaning(field.name).head == "identifier"]
    pools += by_topic(left.remove(issued))
    pools += [left.remove([one]) for one in left.of("identifier") if _issuers_of(one, issuers)]
    return [_column(pool, issuers) for pool in pools]


def _issuers_of(number: Field, issuers: Sequence[Field]) -> list[Field]:
    """As "Passport Country" is to "Passport No", and "ID Type" to "ID Number"."""
    header = meaning(number.name)
    found = []
    for issuer in issuers:
        its = meaning(issuer.name)
        is_named = its.kind or set(its.words) - _WORDS_FOR_TYPE <= set(header.words)
        if its.kind == header.kind and is_named:
            found.append(issuer)
    return found


def _column(numbers: Sequence[Field], issuers: Sequence[Field]) -> Column:
    if not any(_issuers_of(number, issuers) for number in numbers):
        return pooled(numbers)
    read = all_of([_with_issuer(number, _issuers_of(number, issuers)) for number in numbers])
    return Column(label(numbers), _issued(numbers[0].type), names_of(numbers), read)


def _with_issuer(number: Field, issuers: Sequence[Field]) -> Read:
    types = [one for one in issuers if _WORDS_FOR_TYPE.intersection(meaning(one.name).words)]
    places = [one for one in issuers if one not in types]

    def read(fields: Fields) -> str:
        texts = _as_list(fields.get(number.name))
        values = []
        for index, text in enumerate(texts):
            place, kind = (_nth(some, fields, index, len(texts)) for some in (places, types))
            issuer = f"@{place}/{kind}" if place or kind else ""
            values += [code + issuer for code in number.canonical(text).split(";") if code]
        return listed(values)

    return read


def _as_list(value: Value | None) -> list[str]:
    return [value] if isinstance(value, str) else value or []


def _nth(issuers: Sequence[Field], fields: Fields, index: int, count: int) -> str:
    """The issuer of one of `count` numbers. Lists of different lengths cannot be paired."""
    for issuer in issuers:
        texts = _as_list(fields.get(issuer.name))
        if len(texts) == count and (cleaned := issuer.canonical(texts[index])):
            return cleaned
    return ""


def _issued(kind: FullType) -> FullType:
    """The type `kind`, for numbers that carry their issuers."""
    same_number, another_issuer, different = range(len(kind.levels) - 1, len(kind.levels) + 2)

    def compare(one: str, other: str) -> int:
        number, _, issuer = one.partition("@")
        other_number, _, other_issuer = other.partition("@")
        if not all(map(_may_be_one, issuer.split("/"), other_issuer.split("/"))):
            return same_number if number == other_number else another_issuer
        if number == other_number:
            return _SAME_BUT_FOR_A_PREFIX
        level = comparisons.identifiers(number, other_number)
        return different if level == len(kind.levels) - 1 else level

    bare = kind.views["number"]
    return replace(
        kind,
        levels=(*kind.levels[:-1], *_ISSUER_LEVELS, kind.levels[-1]),
        compare=compare,
        views={"number": lambda value: bare(value.partition("@")[0])},
    )


def _may_be_one(one: str, other: str) -> bool:
    """Whether one is blank, or could be the other's abbreviation.

    >>> _may_be_one("nv", "nevada"), _may_be_one("usa", "us"), _may_be_one("us", "ca")
    (True, True, False)
    """
    short, long = sorted((one, other), key=len)
    letters = iter(long)
    return long.startswith(short[:1]) and all(letter in letters for letter in short)
