"""Reads clock times and dates, as seconds, amid whatever else a source writes round them."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from streamer.fusion.values.numbers import Amount

DAY = 86_400
CLOCK = "clock"

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH = (
    r"(?P<m>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_DATES = [
    re.compile(rf"(?<![\w.]){pattern}(?!\d)")
    for pattern in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
        rf"(?P<m>\d\d?)(?P<either>[-/.])(?P<d>\d\d?)(?P=either){_YEAR}",
        rf"{_DAY}[-/ ]*(?:of )?{_MONTH}[-/, ]*{_YEAR}",
        rf"{_MONTH}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
        rf"{_MONTH}[-/, ]*(?P<y>\d{{4}})",
        r"^(?P<y>[12]\d{3})(?:-(?P<m>\d\d))?$",
    )
]
_TIME = re.compile(
    r"(?<![\d:+.])(?P<h>\d\d?)(?::(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d)(?:\.\d+)?)?(?![\d:])"
    r"|(?:\.(?P<dotted>[0-5]\d))?(?= ?[ap]\.?m\b))"
    rf" ?(?:(?P<half>[ap])(?:\.? ?m|(?![a-z])|(?={_MONTHS.replace(' ', '|')})))?"
    r"(?P<zone>(?:\+|(?<=:\d\d:\d\d)-|(?<=\.\d{3})-)\d\d:?\d\d$)?"
)
_REMARK = re.compile(r"\(.*?\)")
_WORD = re.compile("[a-z]+")
# With other words before it, a time is part of some text, such as "Luke 5:13".
_CALENDAR_WORD = re.compile(
    rf"{_MONTH}|(mon|tue|wed|thu|fri|sat|sun)((s|nes|rs?|ur)?(day)?)"
    "|st|nd|rd|th|at|on|t|z|utc|gmt|[ecmp][sd]?t|today|yesterday"
)
# A few words of status may follow a time.
_MAX_WORDS = 4


def read_clocks(texts: Iterable[str]) -> dict[str, Amount]:
    """The time of day of each claim that has one, whatever date it adds."""
    return {text: clock for text in texts if (clock := _parse(text)[0])}


def read_dates(texts: Iterable[str]) -> dict[str, Amount]:
    """The claims that are dates. "1/2/2011" is read in the way that another claim confirms."""
    readings = {text: dates for text in texts if (dates := _parse(text)[1])}
    certain = {dates[0].size // DAY for dates in readings.values() if len(dates) == 1}
    return {
        text: next((one for one in dates if one.size // DAY in certain), dates[0])
        for text, dates in readings.items()
    }


@lru_cache(50_000)
def _parse(text: str) -> tuple[Amount | None, tuple[Amount, ...]]:
    text = _REMARK.sub("", text.lower()).strip()
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
    clock, zone = None, 0
    if found := _TIME.search(text):
        if not _is_calendar(text[: found.start()]):
            return None, ()
        hour, minute = int(found["h"]), int(found["m"] or found["dotted"] or 0)
        if found["half"] and hour <= 12:
            hour = hour % 12 + 12 * (found["half"] == "p")
        seconds = hour * 3600 + minute * 60 + int(found["s"] or 0)
        clock = Amount(seconds, 0.5 if found["s"] else 59, CLOCK)
        if offset := found["zone"]:
            zone = int(offset[:3]) * 3600 + int(offset[0] + offset[-2:]) * 60
        text = f"{text[: found.start()]} {text[found.end() :]}"
    day = next(filter(None, (pattern.search(text) for pattern in _DATES)), None)
    rest = text.replace(day[0], "") if day else text
    # A second time makes it a range, such as opening hours.
    if _TIME.search(rest) or len(_WORD.findall(rest)) > _MAX_WORDS:
        return None, ()
    bare = not re.search(r"\d", rest) and (clock or _is_calendar(rest))
    dates = _spans(day.groupdict()) if day and bare else []
    if clock:
        dates = [Amount(d.size - d.slack + clock.size - zone, clock.slack, "date") for d in dates]
    return clock, tuple(dates)


def _is_calendar(text: str) -> bool:
    return all(map(_CALENDAR_WORD.fullmatch, _WORD.findall(text)))


def _spans(parts: dict[str, str | None]) -> list[Amount]:
    """The middle and half the length of the day, month or year, the likelier reading first."""
    year, named = int(parts["y"] or 0), parts["m"] or "0"
    if len(parts["y"] or "") == 2:
        year += 2000 if year < 50 else 1900
    month = int(named) if named.isdigit() else _MONTHS.index(named[:3]) // 4 + 1
    day = int(parts.get("d") or 0)
    orders = [(month, day)]
    if parts.get("either") and month != day:
        orders.insert(parts["either"] != ".", (day, month))
    spans = []
    for month, day in orders:
        try:
            start = date(year, month or 1, day or 1).toordinal()
        except ValueError:
            continue
        half = DAY / 2 * (1 if day else 31 if month else 366)
        spans.append(Amount(start * DAY + half, half, "date"))
    return spans
