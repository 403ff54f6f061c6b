"""Random numbers that can be drawn again, so that no entity has to be kept in memory."""

from hashlib import shake_128
from struct import Struct

_DRAWS = Struct("<10I")
_SIDES = 2**32


def roll(seed: int, what: str, number: int) -> tuple[int, ...]:
    """Ten 32-bit numbers that depend only on the arguments."""
    return _DRAWS.unpack(shake_128(f"{seed} {what} {number}".encode()).digest(_DRAWS.size))


def skewed(draw: int, head: float, decay: float, limit: int) -> int:
    """A Zipf-Mandelbrot rank below `limit`: flat for about `head` ranks, then a power law.

    The tail is long, so a larger sample keeps meeting new ranks, as a real one meets new names.
    """
    return int(head * ((1 - draw / _SIDES) ** (-1 / decay) - 1)) % limit
