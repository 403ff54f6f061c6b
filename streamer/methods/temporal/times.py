"""Reads years, dates and timestamps onto one scale: years, with a fraction.

It also puts a length of time on that scale into words.
"""

import re
from calendar import isleap
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from functools import lru_cache
from typing import get_args

from streamer.domain.config.temporal import DateOrder
from streamer.domain.records import Fields
from streamer.methods.temporal.lists import items_of, text_of

DAYS_A_YEAR = 365.25
# Databases write years such as 0001 and 9999 for "unknown".
_FIRST_YEAR, _LAST_YEAR = 1000, 2999
_EPOCH = datetime(1970, 1, 1)
_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_CLOCK = (
    r"(?:(?:,? |T)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)?(?: ?(?:z|utc|gmt))?)?"
)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4})"
_LAYOUTS = [
    re.compile(layout + _CLOCK, re.IGNORECASE | re.ASCII)
    for layout in (
        rf"{_YEAR}[-/.](?P<month>\d\d?|[a-z]+)(?:[-/.]{_DAY})?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?P<h>\d\d)(?P<m>\d\d)(?P<s>\d\d)",
        rf"(?P<month>\d\d?)/(?:{_DAY}/)?{_YEAR}",
        rf"(?:{_DAY}[-/. ]+)?(?P<month>\d\d?|[a-z]+)[-/., ]+{_YEAR}",
        rf"(?P<month>\d\d?|[a-z]+)[-. ]+{_DAY}[-, ]+{_YEAR}",
        rf"{_YEAR}[- ]?q(?P<quarter>[1-4])",
    )
]
# With dots the day always comes first.
_EITHER_ORDER = re.compile(
    rf"(?P<first>\d\d?)[-/ ](?P<then>\d\d?)[-/ ]{_YEAR}{_CLOCK}", re.IGNORECASE | re.ASCII
)
_DECIMAL_YEAR = re.compile(r"\d{4}(?:\.\d+)?", re.ASCII)
_UNIX_TIME = re.compile(r"-?(\d{9,19})(?:\.\d+)?", re.ASCII)


def time_of(fields: Fields, column: str | None, order: DateOrder | None) -> float | None:
    """A record's time. Of several, the earliest."""
    value = fields.get(column or "", "")
    if isinstance(value, str) and ";" not in value:
        return parse_time(value, order)
    times = [time for item in items_of(value) if (time := parse_time(item, order)) is not None]
    return min(times, default=None)


def unreadable_time(fields: Fields, column: str | None) -> str:
    """The time as it is written, if one is given and cannot be read."""
    if time_of(fields, column, None) is not None:
        return ""
    return text_of(fields.get(column or "")).strip()


@lru_cache(maxsize=20_000)
def parse_time(text: str, order: DateOrder | None = None) -> float | None:
    """A time in years, or None if the text is blank or unreadable.

    A period stands for its start. A date is read in `order` where it can be. With none, the month
    comes first with slashes, and otherwise the day does. A number of nine digits or more is Unix
    time, in seconds to nanoseconds.

    >>> parse_time("2004"), parse_time("2004-07-02"), parse_time("soon")
    (2004.0, 2004.5, None)
    """
    text = text.strip()
    if _DECIMAL_YEAR.fullmatch(text):
        years = float(text)
    elif moment := read_moment(text, order):
        elapsed = moment - datetime(moment.year, 1, 1)
        years = moment.year + elapsed / timedelta(days=365 + isleap(moment.year))
    else:
        return None
    return years if _FIRST_YEAR <= years < _LAST_YEAR + 1 else None


def possible_orders(text: str) -> tuple[DateOrder, ...]:
    """The orders that a date may be written in. None at all if the order cannot matter.

    >>> possible_orders("25/04/2020"), possible_orders("3/4/2020"), possible_orders("4/4/2020")
    (('day-first',), ('day-first', 'month-first'), ())
    """
    found = _EITHER_ORDER.fullmatch(text.strip())
    if not found or int(found["first"]) == int(found["then"]):
        return ()
    return tuple(order for order in get_args(DateOrder) if _in_order(found, order))


def duration(years: float) -> str:
    """
    >>> duration(1), duration(4.26), duration(0.25), duration(0.01)
    ('1 year', '4.3 years', '3 months', '4 days')
    """
    if years >= 0.99:
        count, unit = round(years, 1), "year"
    elif years >= 0.08:
        count, unit = round(years * 12), "month"
    else:
        count, unit = round(years * DAYS_A_YEAR), "day"
    return f"{count:g} {unit}{'' if count == 1 else 's'}"


def read_moment(text: str, order: DateOrder | None = None) -> datetime | None:
    """The time in UTC, by the first reading that gives a real one."""
    if found := _EITHER_ORDER.fullmatch(text):
        first = order or ("month-first" if text.count("/") == 2 else "day-first")
        second: DateOrder = "month-first" if first == "day-first" else "day-first"
        return _in_order(found, first) or _in_order(found, second)
    for layout in _LAYOUTS:
        if (found := layout.fullmatch(text)) and (moment := _assembled(found.groupdict())):
            return moment
    for read in (_unix_time, datetime.fromisoformat, _mail_time):
        try:
            moment = read(text)
            return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        except (ValueError, OverflowError):
            continue
    return None


def _in_order(found: re.Match[str], order: DateOrder) -> datetime | None:
    day, month = ("first", "then") if order == "day-first" else ("then", "first")
    return _assembled(found.groupdict() | {"day": found[day], "month": found[month]})


def _assembled(parts: dict[str, str | None]) -> datetime | None:
    month = (parts.get("month") or str(3 * int(parts["quarter"] or 1) - 2)).lower()
    if not month.isdigit():
        named = [len(month) >= 3 and name.startswith(month) for name in _MONTHS]
        if not any(named):
            return None
        month = str(named.index(True) + 1)
    hour = int(parts["hour"] or parts.get("h") or 0)
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].lower() == "pm")
    try:
        # Archives write 00 for a month or a day that nobody knows.
        start = datetime(
            int(parts["year"] or 0),
            int(month) or 1,
            int(parts.get("day") or 0) or 1,
            hour,
            int(parts["minute"] or parts.get("m") or 0),
        )
        return start + timedelta(seconds=float(parts["second"] or parts.get("s") or 0))
    except (ValueError, OverflowError):
        return None


def _unix_time(text: str) -> datetime:
    if not (found := _UNIX_TIME.fullmatch(text)):
        raise ValueError(text)
    return _EPOCH + timedelta(seconds=float(text) / 1000 ** max(0, (len(found[1]) - 8) // 3))


def _mail_time(text: str) -> datetime:
    # The library guesses the century of a short year.
    if not re.search(r"\b\d{4} \d\d:", text):
        raise ValueError(text)
    return parsedate_to_datetime(text)
