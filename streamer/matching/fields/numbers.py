"""Numbers that label, numbers that measure, and categories."""

import re

from streamer.matching.fields import comparisons
from streamer.matching.fields.base import FullType, Level
from streamer.values.amounts import MULTIPLES, find_amounts, read_amount
from streamer.values.numerals import plain_digits
from streamer.values.text import plain, squeezed
from streamer.values.units import MEASURES

_DIGITS = re.compile(r"[0-9]+")
_CLOCK = re.compile(r"([0-9]{1,4}):([0-9]{1,2})(?::([0-9]{1,2}))?")
# A bare number beside "90 min" is in minutes, so only units with an obvious base are converted.
_CONVERTED = ("mass", "length", "volume", "data")
_SECONDS = {"h": 3600, "m": 60, "s": 1}


def _clean_number(value: str) -> str:
    """The first number, as in "pp. 58-65" or "007"."""
    found = _DIGITS.search(plain_digits(value))
    return (found[0].lstrip("0") or "0") if found else squeezed(value)


def _clean_quantity(value: str) -> str:
    """In grams, metres, litres or bytes."""
    amount = read_amount(value) or next(iter(find_amounts(value)), None)
    if not amount:
        return ""
    measure = MEASURES.get(amount.unit)
    if measure and measure.kind in _CONVERTED:
        return f"{amount.size * measure.factor:.6g}"
    if amount.unit.lower() in MULTIPLES:
        amount = amount.multiplied()
    return f"{amount.size:.6g}"


def _clean_duration(value: str) -> str:
    """Whole seconds. With no unit, a small fraction is minutes and a huge number milliseconds."""
    if clock := _CLOCK.search(value):
        parts = [int(part) for part in clock.groups() if part]
        seconds = float(sum(part * 60**place for place, part in enumerate(reversed(parts))))
    else:
        seconds = 0.0
        for amount, _, unit in find_amounts(value):
            if unit:
                seconds += amount * (1e-3 if unit == "ms" else _SECONDS.get(unit[0].lower(), 0))
            elif "." in value and amount < 30:
                seconds += amount * 60
            else:
                seconds += amount / 1000 if amount >= 10_000 else amount
    return str(round(seconds)) if seconds >= 1 else ""


NUMBER = FullType(
    "number",
    _clean_number,
    (Level("exact", 0.85, 0.03, 1), Level("one typo", 0.06, 0.15), Level("different", 0.09, 0.82)),
    comparisons.numbers,
)
QUANTITY = FullType(
    "quantity",
    _clean_quantity,
    (
        Level("exact", 0.45, 0.01, 1),
        Level("within 2%", 0.13, 0.02),
        Level("within 15%", 0.17, 0.1),
        Level("within 40%", 0.13, 0.2),
        Level("different", 0.12, 0.67),
    ),
    comparisons.quantities,
)
DURATION = FullType(
    "duration",
    _clean_duration,
    (
        Level("exact", 0.6, 0.004, 1),
        Level("a second apart", 0.2, 0.008, 0.5),
        Level("within 5 seconds", 0.1, 0.03),
        Level("different", 0.1, 0.958),
    ),
    comparisons.durations,
    views={"rounded": lambda value: value[:-1]},
)
CATEGORY = FullType(
    "category",
    plain,
    (
        Level("exact", 0.75, 0.15, 1),
        Level("misspelt", 0.03, 0.005, 0.7),
        Level("abbreviated", 0.03, 0.01, 0.3),
        Level("different", 0.19, 0.835),
    ),
    comparisons.categories,
)
