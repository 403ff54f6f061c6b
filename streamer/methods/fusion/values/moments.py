"""Reads clock times and dates, as seconds, amid whatever else a source writes round them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from streamer.methods.fusion.memo import Memo
from streamer.methods.fusion.values.numbers import Amount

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


def read_moments(texts: Iterable[str]) -> tuple[dict[str, Amount], dict[str, Amount]]:
    """The claims that are dates, and the time of day of each that has one, whatever its date.

    "1/2/2011" is read in the way that another claim confirms.
    """
    dates, clocks, doubtful = {}, {}, {}
    for text in texts:
        clock, readings = _parsed[text]
        if clock:
            clocks[text] = clock
        if len(readings) == 1:
            dates[text] = readings[0]
        elif readings:
            doubtful[text] = readings
    if doubtful:
        certain = {one.size // DAY for one in dates.values()}
        for text, readings in doubtful.items():
            dates[text] = next((one for one in readings if one.size // DAY in certain), readings[0])
    return dates, clocks


def _parse(text: str) -> tuple[Amount | None, tuple[Amount, ...]]:
    # Most dates are bare digits, with nothing round them to search.
    if len(text) == 10 and text[4] == text[7] == "-":
        with suppress(ValueError):
            return None, (_span(date.fromisoformat(text), 1),)
    if day := _DATES[0].fullmatch(text) or _DATES[1].fullmatch(text):
        return None, tuple(_spans(day.groupdict()))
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


_parsed = Memo(_parse, megabytes=12)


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
        with suppress(ValueError):
            spans.append(
                _span(date(year, month or 1, day or 1), 1 if day else 31 if month else 366)
            )
    return spans


def _span(start: date, days: int) -> Amount:
    half = DAY / 2 * days
    return Amount(start.toordinal() * DAY + half, half, "date")
