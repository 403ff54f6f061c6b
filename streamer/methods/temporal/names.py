"""Compares people's names, which anchor everything else that their records share."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from streamer.matching.digests import look_up
from streamer.methods.temporal.knowledge import Knowledge
from streamer.values.given_names import nicknames

# Rarities are stored as whole numbers of quarter bits.
QUARTERS = 4
# Bits against a match for each way in which one person's name may be written differently.
_TYPO = -4.0
_NICKNAME = -3.0
_INITIAL = -2.0
_SWAP = -5.0
_UNKNOWN = -3.0
_CONFLICT = -9.0
_NO_MIDDLE = -1.0
_OTHER_MIDDLE = -7.0
_RUN_TOGETHER = -1.0
# Bits for a match, where a shared part has no learned rarity.
_MIDDLE_INITIAL_BITS = 4.0
_MIDDLE_NAME_BITS = 6.0
_INITIAL_BITS = 4.0
_CACHED_PAIRS = 100_000


class Name(NamedTuple):
    given: str
    middle: str
    surname: str
    suffix: str = ""

    @property
    def brief(self) -> str:
        return f"{self.given} {self.middle[:1]} {self.surname}"


class NameMatch(NamedTuple):
    """How two names compare."""

    # The bits of surprise in what they share, and the bits against for how they differ.
    rarity: float
    slips: float
    # Each is 1 if the parts can be the same, 0 if they cannot, and -1 if one is missing.
    given: int
    surname: int
    # The bits by which the data shows this name to be less ambiguous than its rarity suggests.
    correction: float

    @property
    def clashes(self) -> bool:
        """Whether they differ in a way that time does not explain."""
        return self.given == 0 or self.slips <= _OTHER_MIDDLE


class Names:
    def __init__(self, known: Knowledge) -> None:
        self._given = known.given_names
        self._surnames = known.surnames
        self._rare = known.rare_name
        self._corrections = known.corrections
        self.compare = lru_cache(_CACHED_PAIRS)(self._compare)

    def _compare(self, a: Name, b: Name) -> NameMatch:
        a, b = sorted((a, b))
        if a.given != a.surname and (a.given, a.surname) == (b.surname, b.given) and a.given:
            turned = self._compare(a, b._replace(given=b.surname, surname=b.given))
            return turned._replace(slips=turned.slips + _SWAP)
        given, given_bits, given_slips = self._given_names(a, b)
        surname, surname_bits, surname_slips = self._family_names(a.surname, b.surname)
        correction = min(look_up(self._corrections, name.brief, 0) for name in (a, b)) / QUARTERS
        return NameMatch(
            given_bits + surname_bits, given_slips + surname_slips, given, surname, correction
        )

    def _bits(self, table: Mapping[str, int], *words: str) -> float:
        return min(look_up(table, word, self._rare) for word in words) / QUARTERS

    def _given_names(self, a: Name, b: Name) -> tuple[int, float, float]:
        # A father and a son differ as surely as two people with different given names.
        if a.suffix and b.suffix and a.suffix != b.suffix:
            return 0, 0.0, _CONFLICT
        if not (a.given and b.given):
            return -1, 0.0, _UNKNOWN if a.given or b.given else 0.0
        short, long = sorted((a.given, b.given), key=len)
        bits = _INITIAL_BITS if len(short) == 1 else self._bits(self._given, short, long)
        if short == long:
            slips = 0.0
        elif (a.given + a.middle).replace(" ", "") == (b.given + b.middle).replace(" ", ""):
            return 1, self._bits(self._given, long), _RUN_TOGETHER
        elif len(short) == 1 and long.startswith(short):
            slips = _INITIAL
        elif long in nicknames().get(short, ()):
            slips = _NICKNAME
        elif self._is_typo(self._given, short, long) or (
            len(short) > 2
            and long.startswith(short)
            and not self._both_usual(self._given, short, long)
        ):
            slips = _TYPO
        else:
            return 0, 0.0, _CONFLICT
        middle_bits, middle_slips = _middle_names(a.middle, b.middle)
        return 1, bits + middle_bits, slips + middle_slips

    def _family_names(self, a: str, b: str) -> tuple[int, float, float]:
        if not (a and b):
            return -1, 0.0, _UNKNOWN
        short, long = sorted((a, b), key=len)
        if a == b:
            return 1, self._bits(self._surnames, a), 0.0
        joined = (
            len(short) > 3
            and len(long) > len(short) + 2
            and short in (long[: len(short)], long[-len(short) :])
        )
        if joined or self._is_typo(self._surnames, short, long):
            return 1, self._bits(self._surnames, a, b), _TYPO
        return 0, 0.0, 0.0

    def _is_typo(self, table: Mapping[str, int], short: str, long: str) -> bool:
        if len(long) < 4 or self._both_usual(table, short, long):
            return False
        return OSA.distance(short, long, score_cutoff=1) == 1

    def _both_usual(self, table: Mapping[str, int], a: str, b: str) -> bool:
        """Two names that many people bear are two names, however alike: Yang and Wang."""
        bits = [look_up(table, word, self._rare) for word in (a, b)]
        return max(bits) < self._rare - QUARTERS and abs(bits[0] - bits[1]) < 4 * QUARTERS


def _middle_names(a: str, b: str) -> tuple[float, float]:
    if not (a and b):
        return 0.0, _NO_MIDDLE if a or b else 0.0
    short, long = sorted((a.split()[0], b.split()[0]), key=len)
    if len(short) == 1 and long.startswith(short):
        return _MIDDLE_INITIAL_BITS, 0.0
    if a.replace(" ", "") == b.replace(" ", "") or short == long:
        return _MIDDLE_NAME_BITS, 0.0
    if len(short) > 4 and OSA.distance(short, long, score_cutoff=1) == 1:
        return _MIDDLE_NAME_BITS, _TYPO
    return 0.0, _OTHER_MIDDLE
