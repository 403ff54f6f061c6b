"""Dates and timestamps, in any common spelling.

The reader says what was written, and each caller decides how much to forgive. So a date may be
impossible, since 30 February is one typo from the truth, and it may have other words round it.
"""

import re
from datetime import datetime, timedelta
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from streamer.domain.config.temporal import DateOrder
from streamer.values.clocks import Clock, split_at_clock
from streamer.values.months import read_month
from streamer.values.numerals import plain_digits

_LONGEST = 100
# As in spreadsheets, "29" is 2029 and "30" is 1930.
_CENTURY_TURNS = 30
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
# Up to 2099. A smaller number is a year, and 9999 stands for no date.
_SERIALS = range(3000, 73_051)
_UNIX_EPOCH = datetime(1970, 1, 1)

# Most dates are in one of these two forms, and take a short path.
_SLASHED = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})", re.ASCII).fullmatch
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII).fullmatch
_ISO_TIME = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d", re.ASCII).match
_MAIL_TIME = re.compile(r"\w{3}, \d\d? \w{3} \d{4} \d\d:", re.ASCII).match
_NUMBER = re.compile(r"-?(\d{1,19})(?:\.\d+)?", re.ASCII).fullmatch
_EASTERN_UNITS = re.compile(r"(?<=\d) ?[年月년월] ?(?=\d)")

_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|º)?"
_NAMED = r"(?P<named>[^\W\d_]{3,12})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WHOLE_YEAR = r"(?P<year>\d{4})"
_MARK = r"(?:[-/. ]|\. )"
# The first that fits is taken, so those with more parts come first.
_LAYOUTS = [
    re.compile(rf"(?<![^\W_])(?<!\d\.){layout}(?!\d)")
    for layout in (
        rf"{_WHOLE_YEAR}{_MARK}(?P<month>\d\d?){_MARK}{_DAY}",
        rf"(?P<first>\d\d?)(?P<mark>{_MARK})(?P<second>\d\d?){_MARK}{_YEAR}",
        rf"{_WHOLE_YEAR}{_MARK}{_NAMED}{_MARK}{_DAY}",
        rf"{_DAY}[-/. ]*(?:of |de )?{_NAMED}[-/, ]*(?:de |')?{_YEAR}",
        rf"{_NAMED}[-/ ]*{_DAY}[-/, ]+'?{_YEAR}",
        rf"{_NAMED}[-/, ]*(?:de )?{_WHOLE_YEAR}",
        rf"{_WHOLE_YEAR}[- ]?q(?P<quarter>[1-4])",
        rf"{_WHOLE_YEAR}[-/. ]{_NAMED}",
        rf"{_WHOLE_YEAR}[-/.](?P<month>0?\d|1[012])",
        rf"(?P<month>\d\d?)[-/. ]{_WHOLE_YEAR}",
        _WHOLE_YEAR,
        # A birthday without its year, as address books write it.
        r"--(?P<month>\d\d)-?(?P<day>\d\d)",
        rf"{_DAY}[-/. ]*(?:of |de )?{_NAMED}",
        rf"{_NAMED}[-/ ]*{_DAY}",
    )
]


class Date(NamedTuple):
    """A part that is not known is 0."""

    year: int
    month: int = 0
    day: int = 0
    clock: Clock | None = None
    rest: str = ""
    """What else the text holds, in lower case."""

    def start(self) -> datetime | None:
        """Its first moment in UTC, or None if there is no such date."""
        seconds = self.clock.seconds - self.clock.zone if self.clock else 0
        try:
            return datetime(self.year, self.month or 1, self.day or 1) + timedelta(seconds=seconds)
        except (ValueError, OverflowError):
            return None


def read_date(text: str, order: DateOrder | None = None) -> Date | None:
    """The first date in a text.

    03/04/1985 is read in `order`, and a date that cannot be in that order in the other. With no
    order, the month comes first between slashes, and otherwise the day does. Between dots the day
    always does. A bare number may be a spreadsheet's count of days, or Unix time.

    >>> read_date("03/04/1985", "day-first")[:3], read_date("b. 14 März 85")[:3]
    ((1985, 4, 3), (1985, 3, 14))
    >>> read_date("24879")[:3]
    (1968, 2, 11)
    """
    if iso := _ISO(text):
        return _in_order(int(iso[1]), int(iso[2]), int(iso[3]))
    if slashed := _SLASHED(text):
        first, second, year = map(int, slashed.groups())
        return _either_order(first, second, year, order or "month-first")
    text = plain_digits(text[:_LONGEST]).strip()
    if number := _NUMBER(text):
        return _from_number(text, number[1], order)
    if stamp := _timestamp(text):
        return stamp
    before, clock, after = split_at_clock(_EASTERN_UNITS.sub("-", text.lower()))
    text = f"{before} {after}"
    for layout in _LAYOUTS:
        for found in layout.finditer(text):
            if date := _assembled(found.groupdict(), order):
                rest = f"{text[: found.start()]} {text[found.end() :]}".strip()
                return date._replace(clock=clock, rest=rest)
    return None


def full_year(digits: str) -> int:
    """A year that may be written without its century."""
    year = int(digits)
    if len(digits) > 2:
        return year
    return year + (2000 if year < _CENTURY_TURNS else 1900)


def _in_order(year: int, month: int, day: int) -> Date:
    """With the month and the day exchanged, if only that makes sense."""
    return Date(year, day, month) if month > 12 >= day > 0 else Date(year, month, day)


def _either_order(first: int, second: int, year: int, order: DateOrder) -> Date:
    if order == "month-first":
        return _in_order(year, first, second)
    return _in_order(year, second, first)


def _assembled(parts: dict[str, str], order: DateOrder | None) -> Date | None:
    year = full_year(parts["year"]) if "year" in parts else 0
    if "first" in parts:
        first = int(parts["first"])
        second = int(parts["second"])
        if not (first or second or int(parts["year"])):
            return Date(0)
        if first > 31 and len(parts["year"]) == 2:
            return _in_order(full_year(parts["first"]), second, int(parts["year"]))
        if "." in parts["mark"]:
            order = "day-first"
        usual: DateOrder = "month-first" if parts["mark"] == "/" else "day-first"
        return _either_order(first, second, year, order or usual)
    if "quarter" in parts:
        return Date(year, 3 * int(parts["quarter"]) - 2)
    day = int(parts.get("day", 0))
    if "named" not in parts:
        return _in_order(year, int(parts.get("month", 0)), day)
    month = read_month(parts["named"])
    return Date(year, month, day) if month else None


def _from_number(text: str, digits: str, order: DateOrder | None) -> Date | None:
    """What a bare number is depends on its length."""
    size = len(digits)
    is_recent = "15" <= digits[:2] <= "20"
    if size == 14 and is_recent and (stamp := _timestamp(f"{digits[:8]}T{digits[8:]}")):
        return stamp
    if size > 8:
        # In seconds, or with three more digits for each finer unit.
        return _of_moment(_UNIX_EPOCH + timedelta(seconds=float(text) / 1000 ** ((size - 8) // 3)))
    if text.startswith("-"):
        return None
    if size == 8:
        if digits[4:6] in ("19", "20") and not "1800" < digits[:4] < "2100":
            first, second = int(digits[:2]), int(digits[2:4])
            return _either_order(first, second, int(digits[4:]), order or "day-first")
        return _in_order(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
    if size == 6 and is_recent and digits[4:] <= "12":
        return Date(int(digits[:4]), int(digits[4:]))
    if int(digits) in _SERIALS and digits != "9999":
        seconds = round(float(text) * 86_400)
        return _of_moment(_SPREADSHEET_EPOCH + timedelta(seconds=seconds))
    return Date(int(digits)) if size == 4 else None


def _timestamp(text: str) -> Date | None:
    """As programs write them: ISO 8601, or the date of a mail."""
    try:
        if _ISO_TIME(text):
            moment = datetime.fromisoformat(text)
        elif _MAIL_TIME(text):
            moment = parsedate_to_datetime(text)
        else:
            return None
    except (ValueError, OverflowError):
        return None
    return _of_moment(moment)


def _of_moment(moment: datetime) -> Date:
    """A program's midnight is a date that has no time."""
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
    zone = int((moment.utcoffset() or timedelta()).total_seconds())
    clock = Clock(seconds, True, zone) if seconds or zone else None
    return Date(moment.year, moment.month, moment.day, clock)
