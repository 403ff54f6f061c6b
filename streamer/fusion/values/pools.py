"""Pools the claims about one field of one entity into values, and says which support which.

Support between values is the "similarity" of Dong, Berti-Equille and Srivastava, "Integrating
Conflicting Data: The Role of Source Dependence". What kind of value a field holds is judged from
the claims at hand, so it needs no learning and fits a field first seen on the stream.
"""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple, TypeVar

from streamer.fusion.values import texts
from streamer.fusion.values.moments import CLOCK, DAY, read_clocks, read_dates
from streamer.fusion.values.numbers import Amount, read_numbers

Key = TypeVar("Key", bound=Hashable)

# Only this many of the commonest values are compared with each other.
_COMPARED = 24
# The share of its votes that a value lends to one that is all but the same.
_NEAR = 0.5
# The share that "6.7M" lends to 6,712,345.
_ROUNDED = 0.8
_LONGEST_AMOUNT = 60
# Longer lists, and prose, are one value only if they have the very same words.
_LONGEST_LIST = 500
# Elsewhere these may be values, such as Namibia's code.
_NO_AMOUNT = frozenset({"na", "nm", "nd", "none", "no data", "missing"})
_ANSWERS = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}
_DIGIT = re.compile(r"\d")
_SEPARATED = re.compile(r"[,/&|]| and ")


@dataclass(slots=True)
class Pools:
    """Distinct values, the commonest of each kind first. Claims that say nothing are in none."""

    spellings: list[list[str]]
    # (i, j, share): value i lends that share of its votes to value j.
    support: list[tuple[int, int, float]] = field(default_factory=list)
    # (i, j): value i is a rounding of value j, so neither makes the other wrong.
    roundings: list[tuple[int, int]] = field(default_factory=list)


class Reading(NamedTuple):
    """What the config says of a field's values."""

    canonical: Callable[[str], str] | None = None
    # Whether values that differ by one letter are different values, as phones are.
    exact: bool = False
    placeholders: frozenset[texts.Words] = frozenset()

    def is_blank(self, text: str) -> bool:
        return texts.is_blank(text) or (
            bool(self.placeholders) and texts.words_of(text) in self.placeholders
        )


UNTYPED = Reading()


def pool(claims: Mapping[str, int], reading: Reading = UNTYPED) -> Pools:
    """Pool spellings, given how often each is claimed. Their order does not matter."""
    said = {text: claims[text] for text in sorted(claims) if not reading.is_blank(text)}
    said = said or dict(sorted(claims.items()))
    if len(said) == 1:
        return Pools([list(said)])
    if reading.canonical:
        forms = {text: reading.canonical(text) or text for text in said}
        if reading.exact:
            return Pools(list(_grouped(said, forms).values()))
        return _pool_texts(said, forms)
    if not (amounts := _amounts(said)):
        return _pool_words(said)
    pools = _pool_amounts(said, amounts)
    # The rest, such as "Calm" among wind speeds, are claims too. They may be most of them.
    if rest := {t: n for t, n in said.items() if t not in amounts and t.lower() not in _NO_AMOUNT}:
        words, first = _pool_words(rest), len(pools.spellings)
        pools.spellings += words.spellings
        pools.support += [(first + i, first + j, share) for i, j, share in words.support]
    return pools


def _pool_words(claims: Mapping[str, int]) -> Pools:
    """As lists or as text. Commas in what mostly has digits, as addresses do, make no list."""
    if len(claims) == 1:
        return Pools([list(claims)])
    if all(text.lower() in _ANSWERS for text in claims):
        return Pools(list(_grouped(claims, {t: _ANSWERS[t.lower()] for t in claims}).values()))
    numbered = list(filter(_DIGIT.search, claims))
    forms = {text: text for text in claims} | {t: texts.with_signs_spelled(t) for t in numbered}
    if any(";" in text for text in claims) or (
        2 * sum(map(claims.__getitem__, numbered)) < sum(claims.values())
        and any(map(_SEPARATED.search, claims))
    ):
        return _pool_lists(claims, forms)
    return _pool_texts(claims, forms)


def _grouped(claims: Mapping[str, int], keys: Mapping[str, Key]) -> dict[Key, list[str]]:
    groups: dict[Key, list[str]] = {}
    for text, key in keys.items():
        groups.setdefault(key, []).append(text)

    def order(key: Key) -> tuple[int, int]:
        return -sum(map(claims.__getitem__, groups[key])), -max(map(len, groups[key]))

    return {key: groups[key] for key in sorted(groups, key=order)}


def _amounts(claims: Mapping[str, int]) -> dict[str, Amount]:
    """The claims as numbers, dates or times, whichever reads most of those with digits."""
    short = {text: count for text, count in claims.items() if len(text) <= _LONGEST_AMOUNT}
    if not any(map(_DIGIT.search, short)):
        return {}
    numbers = read_numbers(short)
    if len(numbers) == len(claims):
        return numbers

    def share(some: Iterable[str]) -> float:
        return sum(map(claims.__getitem__, some)) / sum(claims.values())

    dates, clocks = read_dates(short), read_clocks(short)
    best = max(numbers, dates, clocks, key=share)
    # A few sources that give only a time do not make the dates of the rest irrelevant.
    if best is clocks and share(dates) > 0.75 * share(clocks):
        best = dates
    return best if 2 * share(best) >= share(filter(_DIGIT.search, claims)) else {}


def _pool_amounts(claims: Mapping[str, int], amounts: Mapping[str, Amount]) -> Pools:
    keys = {text: (amount.size, amount.scale) for text, amount in amounts.items()}
    pools = Pools(list(_grouped(claims, keys).values()))
    points = [min(amounts[text] for text in spellings) for spellings in pools.spellings[:_COMPARED]]
    gaps = {
        (i, j): _gap(a, b)
        for (i, a), (j, b) in combinations(enumerate(points), 2)
        if a.scale == b.scale
    }
    if not gaps:
        return pools
    # Near is relative to how far these sources are apart.
    spread = sorted(gaps.values())[(len(gaps) - 1) // 2] or 1
    for (i, j), gap in gaps.items():
        coarse, fine = (i, j) if points[i].slack > points[j].slack else (j, i)
        forth = back = _NEAR * math.exp(-2 * gap / spread)
        if points[fine].slack < points[coarse].slack >= gap * (1 - 1e-9):
            pools.roundings.append((coarse, fine))
            # "45" and "26.4" may well be exact, so one finer claim must not outvote several.
            forth = _ROUNDED if points[coarse].slack > 1 else _NEAR
        if forth > 0.01:
            pools.support += [(coarse, fine, forth), (fine, coarse, back)]
    return pools


def _gap(a: Amount, b: Amount) -> float:
    gap = abs(a.size - b.size)
    return min(gap, abs(DAY - gap)) if a.scale == CLOCK else gap


def _pool_texts(claims: Mapping[str, int], forms: Mapping[str, str]) -> Pools:
    words = {text: texts.words_of(form) or (form,) for text, form in forms.items()}
    groups = _grouped(claims, {text: texts.run_together(words[text]) for text in claims})
    by_words = {words[group[0]]: group for group in groups.values()}
    merged = _merged(by_words, texts.same_text)
    pools = Pools(list(merged.values()))
    spaced = [" ".join(key) for key in list(merged)[:_COMPARED]]
    for (i, a), (j, b) in combinations(enumerate(spaced), 2):
        reordered = len(a) == len(b) and sorted(a.split()) == sorted(b.split())
        if share := _NEAR * (1 if reordered else texts.likeness(a, b)):
            pools.support += [(i, j, share), (j, i, share)]
    return pools


def _pool_lists(claims: Mapping[str, int], forms: Mapping[str, str]) -> Pools:
    groups = _grouped(claims, {text: texts.bag_of(forms[text]) or (text,) for text in claims})
    if max(map(len, groups)) > _LONGEST_LIST:
        return Pools(list(groups.values()))
    merged = _merged(groups, lambda a, b: texts.unmatched(a, b) == (0, 0))
    pools = Pools(list(merged.values()))
    for (i, a), (j, b) in combinations(enumerate(list(merged)[:_COMPARED]), 2):
        only_a, only_b = texts.unmatched(a, b)
        # Sources leave items out far more often than they invent them, so a part supports the
        # whole, and the whole hardly supports a part.
        for lender, taker, kept in ((i, j, 1 - only_a / len(a)), (j, i, 1 - only_b / len(b))):
            if (share := _NEAR * kept**3) > 0.01:
                pools.support.append((lender, taker, share))
    return pools


def _merged(
    groups: Mapping[Key, list[str]], same: Callable[[Key, Key], bool]
) -> dict[Key, list[str]]:
    """Each group joins the first commoner one that it is the same as, so nothing chains."""
    merged: dict[Key, list[str]] = {}
    centres: list[Key] = []
    for rank, (key, spellings) in enumerate(groups.items()):
        near = centres if rank < 4 * _COMPARED else ()
        home = next((centre for centre in near if same(centre, key)), key)
        merged.setdefault(home, []).extend(spellings)
        if home is key and len(centres) < _COMPARED:
            centres.append(key)
    return merged
