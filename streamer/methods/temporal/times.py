"""Reads years, dates and timestamps onto one scale: years, with a fraction.

It also puts a length of time on that scale into words.
"""

import re
from calendar import isleap
from datetime import datetime, timedelta
from functools import lru_cache

from streamer.domain.config.temporal import DateOrder
from streamer.domain.records import Fields
from streamer.methods.temporal.lists import items_of, text_of
from streamer.values.dates import read_date

DAYS_A_YEAR = 365.25
# Databases write years such as 0001 and 9999 for "unknown".
_YEARS = range(1000, 3000)
_DECIMAL_YEAR = re.compile(r"[12]\d{3}(?:\.\d+)?", re.ASCII)


def time_of(fields: Fields, column: str | None, order: DateOrder | None) -> float | None:
    """A record's time, given the order of its source's dates. Of several, the earliest."""
    value = fields.get(column or "", "")
    if isinstance(value, str) and ";" not in value:
        return parse_time(value, order)
    times = (parse_time(item, order) for item in items_of(value))
    return min((time for time in times if time is not None), default=None)


def unreadable_time(fields: Fields, column: str | None) -> str:
    """The time as it is written, if one is given and cannot be read."""
    if time_of(fields, column, None) is not None:
        return ""
    return text_of(fields.get(column or "")).strip()


@lru_cache(maxsize=20_000)
def parse_time(text: str, order: DateOrder | None = None) -> float | None:
    """A time in years, or None if the text is blank or unreadable. A period stands for its start.

    >>> parse_time("2004"), parse_time("2004-07-02"), parse_time("soon")
    (2004.0, 2004.5, None)
    """
    if _DECIMAL_YEAR.fullmatch(text.strip()):
        return float(text)
    date = read_date(text, order)
    # With other numbers beside it, the date may be only a part of what was meant.
    if not date or any(map(str.isdigit, date.rest)):
        return None
    moment = date.start()
    if not moment or moment.year not in _YEARS:
        return None
    elapsed = moment - datetime(moment.year, 1, 1)
    return moment.year + elapsed / timedelta(days=365 + isleap(moment.year))


def duration(years: float) -> str:
    """
    >>> duration(1), duration(4.26), duration(0.25), duration(0.01)
    ('1 year', '4.3 years', '3 months', '4 days')
    """
    if years >= 0.99:
        count = round(years, 1)
        unit = "year"
    elif years >= 0.08:
        count = round(years * 12)
        unit = "month"
    else:
        count = round(years * DAYS_A_YEAR)
        unit = "day"
    return f"{count:g} {unit}{'' if count == 1 else 's'}"
