"""Times of day, wherever they stand in a text."""

import re
from typing import NamedTuple

# A bare "a" or "p" may run into the month that follows, as in "7:10aDec 1".
_MONTH_STARTS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_CLOCK = re.compile(
    r"(?<![\d:+.])(?P<hour>\d\d?)"
    r"(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d{1,12})?))?(?![\d:])"
    r"|(?:\.(?P<dotted>[0-5]\d))?(?= ?[ap]\.?m\b))"
    rf" ?(?:(?P<half>[ap])(?:\.? ?m|(?![a-z])|(?={_MONTH_STARTS})))?"
    # Without seconds before it, a hyphen makes a range of hours.
    r"(?P<zone>(?:\+|(?<=:\d\d:\d\d)-|(?<=:\d\d:\d\d )-|(?<=\.\d{3})-)\d\d:?\d\d$)?",
    re.ASCII,
)


class Clock(NamedTuple):
    seconds: float
    """Since midnight, where it was written."""
    has_seconds: bool = True
    zone: int = 0
    """The seconds by which that place is ahead of UTC."""


def split_at_clock(text: str) -> tuple[str, Clock | None, str]:
    """Like `str.partition`, at the first time of day in a lower-case text.

    >>> split_at_clock("due 6:55 pm today")
    ('due ', Clock(seconds=68100.0, has_seconds=False, zone=0), ' today')
    """
    found = _CLOCK.search(text)
    if not found:
        return text, None, ""
    hour = int(found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    minute = int(found["minute"] or found["dotted"] or 0)
    seconds = hour * 3600 + minute * 60 + float(found["second"] or 0)
    offset = found["zone"] or "+0000"
    zone = int(offset[:3]) * 3600 + int(offset[0] + offset[-2:]) * 60
    return text[: found.start()], Clock(seconds, bool(found["second"]), zone), text[found.end() :]
