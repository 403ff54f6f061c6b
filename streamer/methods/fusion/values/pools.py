"""What pooling is told of a field, and what it finds."""

from collections.abc import Callable, Container, Sequence
from typing import NamedTuple


class Pools(NamedTuple):
    """Distinct values, the commonest of each kind first. Claims that say nothing are in none."""

    spellings: list[list[str]]
    # (i, j, share): value i lends that share of its votes to value j.
    support: Sequence[tuple[int, int, float]] = ()
    # (i, j): value i is a rounding of value j, so neither makes the other wrong.
    roundings: Sequence[tuple[int, int]] = ()


class Reading(NamedTuple):
    """What the config says of a field's values."""

    canonical: Callable[[str], str] | None = None
    # Whether values that differ by one letter are different values, as phones are.
    exact: bool = False
    # The words of each.
    placeholders: frozenset[tuple[str, ...]] = frozenset()
    # Words that the data uses in their own right, and that are no slip for another.
    vocabulary: Container[str] = ()
    # Whether values come from a fixed list, as countries do. One changed letter then names another.
    enumerated: bool = False
    # Gives a date that has only one reading, from its spelling and its source.
    plain_date: Callable[[str, str], str] | None = None
    # Whether a value may stop early and still be right, as an address may after its street.
    may_stop_early: bool = False


UNTYPED = Reading()
