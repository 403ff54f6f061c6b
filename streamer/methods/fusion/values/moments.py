"""Puts the claims that are clock times and dates on a scale of seconds."""

import re
from collections.abc import Iterable

from streamer.methods.fusion.memo import Memo
from streamer.methods.fusion.values.numbers import Point
from streamer.values.clocks import Clock, split_at_clock
from streamer.values.date_orders import possible_orders
from streamer.values.dates import Date, read_date
from streamer.values.months import read_month

DAY = 86_400
CLOCK = "clock"

_REMARK = re.compile(r"\(.*?\)")
_WORD = re.compile("[a-z]+")
# With other words before it, a time is part of some text, such as "Luke 5:13".
_CALENDAR_WORD = re.compile(
    "(mon|tue|wed|thu|fri|sat|sun)((s|nes|rs?|ur)?(day)?)"
    "|st|nd|rd|th|at|on|t|z|utc|gmt|[ecmp][sd]?t|today|yesterday"
)
# Only a year is known for a date by its digits alone.
_BARE_NUMBER = re.compile(r"(?![12]\d{3}$)-?\d+(?:\.\d+)?")
# A few words of status may follow a time.
_MAX_WORDS = 4


def read_moments(texts: Iterable[str]) -> tuple[dict[str, Point], dict[str, Point]]:
    """The claims that are dates, and the time of day of each that has one, whatever its date.

    "1/2/2011" comes here only if its source's order is not known. It is then read in the way that
    another claim confirms.
    """
    dates = {}
    clocks = {}
    doubtful = {}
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


def _parse(written: str) -> tuple[Point | None, tuple[Point, ...]]:
    """The time of day, and the date's readings, the likelier first."""
    if _BARE_NUMBER.fullmatch(written):
        return None, ()
    written = _REMARK.sub("", written).strip()
    text = written.lower()
    before, clock, after = split_at_clock({"noon": "12:00", "midnight": "0:00"}.get(text, text))
    if clock and not _is_calendar(before):
        return None, ()
    date = read_date(written)
    rest = date.rest if date and date.year else f"{before} {after}"
    # A second time makes it a range, such as opening hours.
    if split_at_clock(rest)[1] or len(_WORD.findall(rest)) > _MAX_WORDS:
        return None, ()
    time_of_day = Point(int(clock.seconds), _slack(clock), CLOCK) if clock else None
    if not date or re.search(r"\d", rest) or not (clock or _is_calendar(rest)):
        return time_of_day, ()
    readings = [date, *(read_date(written, order) for order in possible_orders(written))]
    points = (_point(reading, clock) for reading in dict.fromkeys(readings) if reading)
    return time_of_day, tuple(filter(None, points))


_parsed = Memo(_parse, megabytes=12)


def _is_calendar(text: str) -> bool:
    return all(_CALENDAR_WORD.fullmatch(word) or read_month(word) for word in _WORD.findall(text))


def _slack(clock: Clock) -> float:
    return 0.5 if clock.has_seconds else 59


def _point(date: Date, clock: Clock | None) -> Point | None:
    """The moment, or else the middle and half the length of the day, month or year."""
    start = date.start()
    if not start:
        return None
    seconds = start.toordinal() * DAY + start.hour * 3600 + start.minute * 60 + start.second
    if clock:
        return Point(seconds, _slack(clock), "date")
    half = DAY / 2 * (1 if date.day else 31 if date.month else 366)
    return Point(seconds + half, half, "date")
