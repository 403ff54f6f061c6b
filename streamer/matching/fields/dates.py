"""Dates in any common spelling, and years."""

import re
from dataclasses import replace

from streamer.matching.fields import comparisons
from streamer.matching.fields.base import FullType, Level
from streamer.matching.fields.numbers import NUMBER
from streamer.values.numerals import plain_digits
from streamer.values.text import words, wordset

_MONTH_STARTS = (
    "jan ene gen",
    "feb fev",
    "mar mrz maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_MONTHS = {start: n for n, starts in enumerate(_MONTH_STARTS, 1) for start in starts.split()}
_ISO = re.compile(r"([0-9]{4})-?([0-9]{2})-?([0-9]{2})(?:$|[T ])")
_TIME = re.compile(r"[T ]\d{1,2}:\d\d.*")
_NUMBERS = re.compile(r"(?<![0-9])[0-9]{1,8}(?![0-9])")
_YEAR = re.compile(r"(?<![0-9])(1[0-9]|20)[0-9]{2}(?![0-9])")
# What forms, spreadsheets and databases put for no date.
_STAND_INS = wordset("19000101 19010101 18000101 18991230 18991231 19700101 17530101 11111111")


def _full_year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 30 else 1900)


def _month(value: str) -> int:
    for word in words(value):
        if month := _MONTHS.get(word[:4]) or _MONTHS.get(word[:3]):
            return month
    return 0


def _parse(value: str) -> tuple[int, int, int] | None:
    """Year, month and day, with 0 for a part that is not given. 03/04/1990 is read day first."""
    value = _TIME.sub("", value)
    found = _NUMBERS.findall(value)
    if len(found) == 1 and len(digits := found[0]) == 8:
        found = [digits[:2], digits[2:4], digits[4:]]
    numbers = list(map(int, found[:3]))
    if not any(numbers):
        return None
    year_first = len(found[0]) == 4 or numbers[0] > 31
    year = numbers.pop(0 if year_first else -1)
    if month := _month(value):
        return _full_year(year), month, numbers[0] if numbers else 0
    if len(numbers) < 2:
        return (year, numbers[0] if numbers else 0, 0) if year > 999 else None
    month, day = numbers if year_first else numbers[::-1]
    return (_full_year(year), day, month) if month > 12 >= day else (_full_year(year), month, day)


def _clean_date(value: str) -> str:
    """YYYYMMDD. An impossible date is kept, since it is most likely one typo from the truth."""
    value = plain_digits(value).strip()
    iso = _ISO.match(value)
    if iso and ("-" in value or not (iso[2] in ("19", "20") and not "1800" < iso[1] < "2100")):
        date = "".join(iso.groups())
    elif parts := _parse(value):
        date = "{:04}{:02}{:02}".format(*parts)
    else:
        return ""
    return "" if len(date) != 8 or date in _STAND_INS or date[:3] in ("000", "999") else date


def _clean_year(value: str) -> str:
    value = plain_digits(value)
    if found := _YEAR.search(value):
        return found[0]
    numbers = _NUMBERS.findall(value)
    return str(_full_year(int(numbers[-1]))) if numbers and len(numbers[-1]) == 2 else ""


BIRTH_DATE = FullType(
    "birth_date",
    _clean_date,
    (
        Level("exact", 0.87, 6e-5, 1),
        Level("day and month swapped", 0.025, 3e-5, 0.5),
        Level("one typo", 0.055, 1.5e-3, 0.5),
        Level("same as far as known", 0.02, 1e-3, 0.1),
        Level("two typos", 0.015, 0.02),
        Level("within a year", 0.005, 0.04),
        Level("different", 0.01, 0.94),
    ),
    comparisons.dates,
    "birth",
    {
        "year": lambda value: value[:4],
        "day": lambda value: "".join(sorted((value[4:6], value[6:]))),
    },
)
DATE = replace(
    BIRTH_DATE,
    name="date",
    role="context",
    levels=tuple(
        level._replace(m=m, u=u)
        for level, m, u in zip(
            BIRTH_DATE.levels,
            (0.6, 0.01, 0.04, 0.03, 0.04, 0.1, 0.18),
            (2e-3, 2e-4, 0.01, 0.01, 0.05, 0.2, 0.73),
            strict=True,
        )
    ),
)
YEAR = FullType(
    "year",
    _clean_year,
    (
        Level("exact", 0.88, 0.04, 1),
        Level("a year apart", 0.07, 0.08),
        Level("different", 0.05, 0.88),
    ),
    comparisons.years,
)
MONTH = replace(NUMBER, name="month", clean=lambda value: NUMBER.clean(str(_month(value) or value)))
DAY = replace(NUMBER, name="day")
