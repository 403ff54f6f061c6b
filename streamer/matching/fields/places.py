"""Street addresses, postcodes, towns and coordinates."""

import re
from dataclasses import replace

from streamer.matching.fields import comparisons
from streamer.matching.fields.base import FullType, Level
from streamer.matching.fields.numbers import CATEGORY, NUMBER
from streamer.matching.fields.prose import WORD_VIEWS, word_levels
from streamer.matching.fields.streets import clean_address, split_address
from streamer.values.text import is_filler, squeezed

_DECIMAL = re.compile(r"(-?\d+(?:\.\d+)?)\s*°?\s*([NSEW]?)")


def _clean_postcode(value: str) -> str:
    """Without leading zeros, which spreadsheets drop, and without the last four of a ZIP+4."""
    head, hyphen, tail = value.strip().removesuffix(".0").partition("-")
    code = squeezed(head if hyphen and len(tail) == 4 and len(head) > 3 else head + tail)
    if not code.isdigit():
        return code
    if code == "99999" or is_filler(code):
        return ""
    return (code[:5] if len(code) == 9 else code).lstrip("0")


def _clean_coordinates(value: str) -> str:
    found = [-float(n) if side in ("S", "W") else float(n) for n, side in _DECIMAL.findall(value)]
    if len(found) != 2 or not any(found) or max(map(abs, found)) > 360:
        return ""
    return f"{found[0]:.4f},{found[1]:.4f}"


def _clean_degrees(value: str) -> str:
    return _clean_coordinates(f"{value.replace(',', '.')}, 0").partition(",")[0]


def _cell(value: str, per_degree: int) -> str:
    return ",".join(str(round(float(degrees) * per_degree)) for degrees in value.split(","))


HOUSE_NUMBER = replace(
    NUMBER,
    name="house_number",
    role="door",
    levels=(
        Level("exact", 0.93, 0.005, 1),
        Level("one typo", 0.04, 0.05),
        Level("different", 0.03, 0.945),
    ),
)
_UNIT = replace(HOUSE_NUMBER, name="unit", role="context", levels=NUMBER.levels)
_STREET = FullType(
    "street",
    clean_address,
    word_levels((0.64, 0.05, 0.07, 0.05, 0.03, 0.02, 0.01, 0.06, 0.07), 5e-4),
    role="door",
    views={"start": WORD_VIEWS["start"]},
)
ADDRESS = replace(
    _STREET,
    name="address",
    parts=(("number", HOUSE_NUMBER), ("street", _STREET), ("unit", _UNIT)),
    split=split_address,
)
POSTCODE = FullType(
    "postcode",
    _clean_postcode,
    (
        Level("exact", 0.85, 0.001, 1),
        Level("one typo", 0.05, 0.005, 0.1),
        Level("same district", 0.02, 0.01),
        Level("same region", 0.02, 0.04),
        Level("different", 0.06, 0.94),
    ),
    comparisons.postcodes,
    "area",
    {"start": lambda value: value[:3]},
)
PLACE = replace(
    CATEGORY,
    name="place",
    role="area",
    levels=(
        Level("exact", 0.82, 0.02, 1),
        Level("misspelt", 0.06, 0.001, 0.7),
        Level("abbreviated", 0.03, 0.003, 0.3),
        Level("different", 0.09, 0.976),
    ),
)
COORDINATES = FullType(
    "coordinates",
    _clean_coordinates,
    (
        Level("exact", 0.4, 1e-4, 1),
        Level("within 100 m", 0.3, 2e-4, 0.1),
        Level("within 1 km", 0.17, 2e-3),
        Level("within 10 km", 0.08, 0.02),
        Level("within 100 km", 0.03, 0.1),
        Level("far apart", 0.02, 0.88),
    ),
    comparisons.coordinates,
    "door",
    {"block": lambda value: _cell(value, 100), "town": lambda value: _cell(value, 4)},
)
# Together they are compared as coordinates. Either alone is only a label.
LATITUDE = replace(PLACE, name="latitude", clean=_clean_degrees)
LONGITUDE = replace(PLACE, name="longitude", clean=_clean_degrees)
