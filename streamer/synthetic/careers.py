"""When the events of a life happen."""

from datetime import date, timedelta
from math import log

from streamer.synthetic.dice import roll

FIRST_YEAR, LAST_YEAR = 1980, 2025
_SIDES = 2**32


def share(draw: int) -> float:
    return (draw + 1) / _SIDES


def events_within(seed: int, what: str, number: int, years: float, usual_wait: float) -> int:
    """How often something has happened to an entity after so many years, at random times."""
    elapsed = 0.0
    for count, draw in enumerate(draws := roll(seed, what, number)):
        elapsed -= usual_wait * log(share(draw))
        if elapsed > years:
            return count
    return len(draws)


def as_date(years: float) -> str:
    return (date(int(years), 1, 1) + timedelta(days=int(years % 1 * 365))).isoformat()
