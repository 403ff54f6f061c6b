"""Reads numbers as people write them: "$1,234.50", "(0.53)", "6.7M", "12,5 km", "45°F"."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from streamer.methods.fusion.memo import Memo


class Amount(NamedTuple):
    """A point on a scale. `slack` is how far rounding may have moved it."""

    size: float
    slack: float
    # Amounts on different scales, such as dollars and euros, are never alike.
    scale: str = ""


class _Unit(NamedTuple):
    measures: str
    factor: float
    offset: float = 0.0


def _units(measures: str, factors: Mapping[str, float]) -> dict[str, _Unit]:
    return {name: _Unit(measures, f) for names, f in factors.items() for name in names.split()}


_UNITS = {
    **_units("length", {"mm": 1e-3, "cm": 0.01, "m meter metre": 1, "km kilometer kilometre": 1e3}),
    **_units("length", {'in inch inches "': 0.0254, "ft foot feet": 0.3048, "mi mile": 1609.344}),
    **_units("mass", {"mg": 1e-3, "g gram": 1, "kg kilogram": 1e3, "t tonne": 1e6}),
    **_units("mass", {"oz ounce": 28.349523, "lb pound": 453.59237}),
    **_units("volume", {"ml": 1e-3, "cl": 0.01, "l liter litre": 1}),
    **_units("speed", {"m/s": 3.6, "km/h kmh kph": 1, "mph": 1.609344, "kt kn knot": 1.852}),
    **_units("pressure", {"hpa mb mbar": 1, "kpa": 10, "inhg": 33.863886, "mmhg": 1.333224}),
    **_units("time", {"ms": 1e-3, "s sec second": 1, "min minute": 60, "h hr hour": 3600}),
    **_units("%", {"% percent pct": 1}),
    **_units("dollars", {"$ us$ usd dollar": 1}),
    **_units("euros", {"€ eur euro": 1}),
    **_units("pounds", {"£ gbp": 1}),
    **dict.fromkeys(("c", "celsius"), _Unit("temperature", 1)),
    **dict.fromkeys(("f", "fahrenheit"), _Unit("temperature", 5 / 9, -160 / 9)),
}
_MULTIPLES = {
    name: 10.0**power
    for power, names in (
        (3, "k thousand"),
        (6, "m mn mil mill million"),
        (9, "b bn bil bill billion"),
        (12, "t tn tril trillion"),
    )
    for name in names.split()
}
_NUMBER = re.compile(
    r"(?P<before>[-+(\s]*(?P<currency>us\$|usd|eur|gbp|[$€£¥₹])?[-+(\s]*)"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d,.]*|\.\d+)(?:e(?P<power>[-+]?\d\d?))?"
    r"[\s)°º]*(?P<words>[a-z%$€£\"][a-z/]*(?: ?[a-z$€£]+)?)?[\s).*]*",
    re.ASCII,
)
_PLAIN = str.maketrans({"−": "-", "–": "-", "℉": "°f", "℃": "°c", "▲": "+", "▼": "-"})
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|[1-9]\d{0,2}(?:\.\d{3}){2,}")
# Longer runs of digits are identifiers, and a float would confuse them.
_MAX_DIGITS = 15


def read_numbers(claims: Mapping[str, int]) -> dict[str, Amount]:
    """The claims that are numbers, in their commonest unit. A bare number is taken to be in it."""
    written = {text: parsed for text in claims if (parsed := _parsed[text])}
    if not written:
        return {}
    # "6.7m" is millions, unless other claims are lengths. Likewise "t".
    measured = {
        _UNITS[unit].measures
        for _, _, unit in written.values()
        if unit in _UNITS and unit not in _MULTIPLES
    }
    usage: Counter[str] = Counter()
    for text, (size, slack, unit) in written.items():
        if unit in _MULTIPLES and not (unit in _UNITS and _UNITS[unit].measures in measured):
            written[text] = size * _MULTIPLES[unit], slack * _MULTIPLES[unit], ""
        # Forecasts give pressure in inches, meaning of mercury.
        elif _UNITS.get(unit) == _UNITS["in"] and "pressure" in measured:
            written[text] = size, slack, "inhg"
            usage["inhg"] += claims[text]
        # A lone letter may be part of the value: flat 4 is not flat 4a.
        elif len(unit) > 1 or unit in _UNITS:
            usage[unit] += claims[text]
    usual = min(usage, key=lambda unit: (-usage[unit], unit), default="")
    amounts = {}
    for text, (size, slack, unit) in written.items():
        known = _UNITS.get(unit or usual) or _Unit(unit or usual, 1)
        size = float(f"{size * known.factor + known.offset:.15g}")
        amounts[text] = Amount(size, slack * known.factor, known.measures)
    return amounts


def _parse(text: str) -> tuple[float, float, str] | None:
    plain = " ".join(text.lower().translate(_PLAIN).split())
    # A remark may follow, as in "45°F (7°C)".
    found = _NUMBER.fullmatch(plain) or _NUMBER.fullmatch(plain.partition(" (")[0])
    if not found:
        return None
    whole, _, decimals = _with_decimal_point(found["digits"]).partition(".")
    if not (whole + decimals).isdigit() or len(whole.lstrip("0")) > _MAX_DIGITS:
        return None
    factor = 10.0 ** int(found["power"] or 0)
    words = (found["words"] or "").split()
    if words and words[0] in _MULTIPLES and (len(words) > 1 or found["currency"]):
        factor *= _MULTIPLES[words.pop(0)]
    if words[:1] in (["deg"], ["degrees"]):
        del words[0]
    if len(words) > 1:
        return None
    unit = words[0] if words else found["currency"] or ""
    if unit not in _UNITS and len(unit) > 2:
        unit = unit.removesuffix("s")
    # Accountants put a loss in brackets.
    negative = "-" in found["before"] or ("(" in found["before"] and "+" not in found["before"])
    size = float(f"{whole}.{decimals}") * factor
    return -size if negative else size, factor * 10.0 ** -len(decimals) / 2, unit


_parsed = Memo(_parse, megabytes=4)


def _with_decimal_point(digits: str) -> str:
    digits = re.sub("[ '’]", "", digits)
    if _GROUPED.fullmatch(digits):
        return re.sub("[,.]", "", digits)
    if digits.rfind(",") > digits.rfind("."):
        return digits.replace(".", "").replace(",", ".")
    return digits.replace(",", "")
