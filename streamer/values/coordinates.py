"""Points on the globe."""

import re
from typing import NamedTuple

_DEGREES = re.compile(
    r"(?P<degrees>-?\d{1,3}(?:\.\d+)?)(?!\d)"
    r"(?:\s*[°º]\s*(?:(?P<minutes>\d\d?(?:\.\d+)?)\s*['′’]\s*"
    r"(?:(?P<seconds>\d\d?(?:\.\d+)?)\s*(?:[\"″”]|''))?)?)?\s*(?P<side>[NSEW]?)",
    re.ASCII,
)
_DECIMAL_COMMAS = re.compile(r"\W*\d+,\d+[^\d.]+\d+,\d+\D*")
_COMMA_IN_NUMBER = re.compile(r"(?<=\d),(?=\d)")
_LONGEST = 100
_NULL_ISLAND = 1e-4


class Point(NamedTuple):
    north: float
    east: float


def read_point(text: str) -> Point | None:
    """In decimal degrees, in degrees, minutes and seconds, or as a database's POINT.

    >>> read_point("51°30'N 0°15'W"), read_point("POINT(-0.25 51.5)"), read_point("0, 0")
    (Point(north=51.5, east=-0.25), Point(north=51.5, east=-0.25), None)
    """
    text = text[:_LONGEST].replace("−", "-")
    if _DECIMAL_COMMAS.fullmatch(text):
        text = _COMMA_IN_NUMBER.sub(".", text)
    start = text.upper().find("POINT")
    found = list(_DEGREES.finditer(text, max(start, 0)))
    if len(found) != 2:
        return None
    if start >= 0 or found[0]["side"] in ("E", "W"):
        found.reverse()
    point = Point(*map(_decimal, found))
    # Geocoders give 0,0 for an address that they cannot find.
    return point if _NULL_ISLAND <= max(map(abs, point)) <= 360 else None


def _decimal(found: re.Match[str]) -> float:
    size = abs(float(found["degrees"]))
    size += float(found["minutes"] or 0) / 60 + float(found["seconds"] or 0) / 3600
    is_negative = found["degrees"].startswith("-") or found["side"] in ("S", "W")
    return -size if is_negative and size else size
