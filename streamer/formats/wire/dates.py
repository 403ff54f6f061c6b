"""Dates and times that travel as counts from 1970, or as structs of their parts."""

import re
from datetime import datetime, time, timedelta, timezone
from itertools import takewhile
from typing import Any

NANOSECOND = 1
MICROSECOND = 1000
MILLISECOND = 1_000_000
DAY = 86_400_000_000_000

_EPOCH = datetime(1970, 1, 1)
# Day counts beyond this, over 500 years, are something else, such as 19850314.
_MOST_DAYS = 200_000
# A count with no unit is in the coarsest unit that puts it in one of these years.
_LIKELY_YEARS = range(1800, 2101)
# A count this short that is no midnight may be seconds, or a date's digits.
_SHORTEST_INSTANT = 10**10
_DIGITS_OF_A_TIME = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d([0-5]\d){1,2}")

_NAMES_A_YEAR = re.compile(r"year|(?<![a-z])(yr|yob)|byr", re.IGNORECASE)
_NAMES_A_DAY = re.compile(r"date|day|dob|birth|born|_(on|at)\b", re.IGNORECASE)

_DATE_PARTS = ("year", "month", "day")
_TIME_PARTS = ("hour", "minute", "second")
# The parts of Debezium's structured types, whose spelling has changed between releases.
_SPECIAL = ("special_value", "specialValue")
_OFFSET = ("offset_seconds", "offsetSeconds")
_OTHER_PARTS = ("nanos", "picoseconds", "precision", "zone_id", "zoneId")
_PARTS = frozenset([*_DATE_PARTS, *_TIME_PARTS, *_SPECIAL, *_OFFSET, *_OTHER_PARTS])


class Year(int):
    """A number that a schema calls a year, or calls a plain number and that looks like one."""


class Unset(int):
    """The zero that Protobuf gives a number that was not sent."""


def year(value: Any) -> Any:
    return Year(value) if type(value) is int else value


def plain_number(value: Any) -> Any:
    return Year(value) if type(value) is int and value in _LIKELY_YEARS else value


def instant(value: Any, unit: int) -> Any:
    """`unit` is in nanoseconds."""
    if type(value) is Unset:
        return None
    if type(value) not in (int, Year):
        return value
    try:
        return _EPOCH + timedelta(microseconds=value * unit // MICROSECOND)
    except OverflowError:
        # PostgreSQL's infinity, which says that there is no date.
        return None


def days(value: Any) -> Any:
    return instant(value, DAY)


def time_of_day(value: Any, unit: int) -> Any:
    found = instant(value, unit)
    return found.time() if isinstance(found, datetime) else found


def iso_date(value: Any) -> Any:
    return value[:-1] if isinstance(value, str) and value[10:] == "Z" else value


def holds_years(names: str, is_birth_date: bool) -> bool:
    """Whether 2015 in a date field is that year, or the 2,015th day, by its and its columns' names.

    >>> holds_years("birth_year", True), holds_years("dob", True), holds_years("founded", False)
    (True, False, True)
    """
    return bool(_NAMES_A_YEAR.search(names)) or not (is_birth_date or _NAMES_A_DAY.search(names))


def unlabelled(value: Any, years: bool) -> Any:
    """A date field's value that no schema explains. With `years`, a year stays one."""
    if type(value) is Unset:
        return None
    if type(value) is not int:
        return structured(value) if has_date_parts(value) else iso_date(value)
    if years and value in _LIKELY_YEARS:
        return value
    if abs(value) < _MOST_DAYS:
        return days(value)
    return _in_likeliest_unit(value)


def _in_likeliest_unit(count: int) -> Any:
    readings = [instant(count, unit) for unit in (MILLISECOND, MICROSECOND, NANOSECOND)]
    readings = [reading for reading in readings if reading is not None]
    midnights = [one for one in readings if one.time() == time() and one != _EPOCH]
    if midnights:
        return next((one for one in midnights if one.year in _LIKELY_YEARS), midnights[0])
    if abs(count) < _SHORTEST_INSTANT or _DIGITS_OF_A_TIME.fullmatch(str(count)):
        return count
    return next((one for one in readings if one.year in _LIKELY_YEARS), count)


def has_date_parts(value: object) -> bool:
    return type(value) is dict and "year" in value and "day" in value and value.keys() <= _PARTS


def is_structured(value: object) -> bool:
    """Whether a struct is one of `time.precision.mode=structured`, by its shape alone."""
    return type(value) is dict and value.keys() <= _PARTS and not value.keys().isdisjoint(_SPECIAL)


def structured(parts: Any) -> Any:
    """A struct of a date's or a time's parts as one value. Infinity and zero dates give None."""
    if type(parts) is not dict:
        return parts
    if any(parts.get(name) for name in _SPECIAL):
        return None
    nanoseconds = parts.get("nanos") or (parts.get("picoseconds") or 0) // 1000
    offset = next((parts[name] for name in _OFFSET if parts.get(name) is not None), None)
    try:
        zone = None if offset is None else timezone(timedelta(seconds=offset))
        hour, minute, second = (parts.get(name) or 0 for name in _TIME_PARTS)
        clock = time(hour, minute, second, nanoseconds // MICROSECOND, zone)
        if "year" not in parts:
            return clock
        day = datetime(parts["year"], parts.get("month") or 0, parts.get("day") or 0)
        return datetime.combine(day, clock)
    except (ValueError, TypeError):
        # MySQL allows dates such as 1985-00-00, whose known parts are still worth having.
        if "year" in parts:
            known = takewhile(bool, map(parts.get, _DATE_PARTS))
            return "-".join(str(part).zfill(2) for part in known) or None
        return ":".join(str(parts.get(name) or 0).zfill(2) for name in _TIME_PARTS)
