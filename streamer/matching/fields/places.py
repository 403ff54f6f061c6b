"""Street addresses, postcodes, towns and coordinates."""

from dataclasses import replace

from streamer.matching.fields import comparisons
from streamer.matching.fields.base import FullType, Level
from streamer.matching.fields.numbers import CATEGORY
from streamer.matching.fields.prose import WORD_VIEWS, word_levels
from streamer.values.addresses import read_address, read_house_number, read_postcode
from streamer.values.coordinates import read_point
from streamer.values.text import squeezed


def _split_address(value: str) -> tuple[str, ...]:
    """The direction goes with the number: 410 North and 410 South are two doors."""
    number, street, unit, direction, town, _, postcode = read_address(value)
    door = f"{number}/{direction}" if number and direction else number
    return door, street, unit, town, postcode


def _clean_address(value: str) -> str:
    address = read_address(value)
    parts = (address.number, address.street, address.unit, address.town, address.postcode)
    return " ".join(filter(None, parts))


def _clean_coordinates(value: str) -> str:
    point = read_point(value)
    return f"{point.north:.4f},{point.east:.4f}" if point else ""


def _clean_degrees(value: str) -> str:
    return _clean_coordinates(f"{value.replace(',', '.')}, 0").partition(",")[0]


def _cell(value: str, per_degree: int) -> str:
    return ",".join(str(round(float(degrees) * per_degree)) for degrees in value.split(","))


HOUSE_NUMBER = FullType(
    "house_number",
    read_house_number,
    (
        Level("exact", 0.89, 0.005, 1),
        Level("same but for a letter or direction", 0.04, 5e-4, 0.7),
        Level("one typo", 0.03, 0.035),
        Level("a few doors apart", 0.01, 0.04),
        Level("different", 0.03, 0.92),
    ),
    comparisons.house_numbers,
    "door",
)
UNIT = FullType(
    "unit",
    squeezed,
    (Level("exact", 0.95, 0.03, 1), Level("different", 0.05, 0.97)),
    comparisons.differ,
)
_STREET = FullType(
    "street",
    _clean_address,
    word_levels((0.64, 0.05, 0.07, 0.05, 0.03, 0.02, 0.01, 0.06, 0.07), 5e-4),
    role="door",
    views={"start": WORD_VIEWS["start"]},
)
POSTCODE = FullType(
    "postcode",
    read_postcode,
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
ADDRESS = replace(
    _STREET,
    name="address",
    parts=(
        ("number", HOUSE_NUMBER),
        ("street", _STREET),
        ("unit", UNIT),
        ("town", PLACE),
        ("postcode", POSTCODE),
    ),
    split=_split_address,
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
