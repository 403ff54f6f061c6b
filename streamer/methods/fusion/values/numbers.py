"""Puts the claims that are numbers on one scale. The other claims show what a unit means."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from streamer.methods.fusion.memo import Memo
from streamer.values.amounts import MULTIPLES, read_amount
from streamer.values.units import MEASURES, Measure

# Beside pressures, these are inches of mercury and millibars.
_AS_PRESSURE = {"in": "inhg", "inch": "inhg", "inches": "inhg", '"': "inhg", "mb": "mbar"}


class Point(NamedTuple):
    """A point on a scale. `slack` is how far rounding may have moved it."""

    size: float
    slack: float
    # Points on different scales, such as dollars and euros, are never alike.
    scale: str = ""


_amounts = Memo(read_amount, megabytes=4)


def read_numbers(claims: Mapping[str, int]) -> dict[str, Point]:
    """The claims that are numbers, in their commonest unit. A bare number is taken to be in it."""
    written = {text: amount for text in claims if (amount := _amounts[text])}
    if not written:
        return {}
    units = {amount.unit.lower() for amount in written.values()}
    measured = {MEASURES[unit].kind for unit in units - MULTIPLES.keys() if unit in MEASURES}
    # Nothing else is given in both inches and "mb".
    is_pressure = "pressure" in measured or {"length", "data"} <= measured
    usage: Counter[str] = Counter()
    for text, amount in written.items():
        unit = amount.unit.lower()
        # "6.7m" is millions, unless other claims are lengths. Likewise "t".
        if unit in MULTIPLES and not (unit in MEASURES and MEASURES[unit].kind in measured):
            written[text] = amount.multiplied()
            continue
        if is_pressure:
            unit = _AS_PRESSURE.get(unit, unit)
        if unit != amount.unit:
            written[text] = amount._replace(unit=unit)
        # A lone letter may be part of the value: flat 4 is not flat 4a.
        if len(unit) > 1 or unit in MEASURES:
            usage[unit] += claims[text]
    usual = min(usage, key=lambda unit: (-usage[unit], unit), default="")
    points = {}
    for text, (size, slack, unit) in written.items():
        known = MEASURES.get(unit or usual) or Measure(unit or usual, 1)
        size = float(f"{size * known.factor + known.offset:.15g}")
        points[text] = Point(size, slack * known.factor, known.kind)
    return points
