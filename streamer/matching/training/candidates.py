"""Finds the pairs to learn from, before anything is known about which fields matter."""

from typing import NamedTuple

import numpy as np

from streamer.domain.weights import Indexes
from streamer.matching.comparer import Comparer
from streamer.matching.fields.base import Ints
from streamer.matching.keys import fragments
from streamer.matching.prepared import Prepared
from streamer.matching.training.votes import summed

_MOST_PAIRS = 120_000
_PAIRS_PER_RECORD = 60
# Wide records cost more to compare, so fewer of their pairs are kept.
_MOST_CELLS = 1_500_000
_TRIED_PER_KEPT = 16
_BEST_OF_EACH = 2

Part = tuple[str, str]


class Pairs(NamedTuple):
    left: Indexes
    right: Indexes


def encoded(left: Ints, right: Ints, count: int) -> Ints:
    """Each pair as one number."""
    codes: Ints = np.minimum(left, right).astype(np.int64) * count + np.maximum(left, right)
    return codes


def decoded(codes: Ints, count: int) -> Pairs:
    # Several times quicker than `divmod`.
    left = (codes // count).astype(np.intp, copy=False)
    return Pairs(left, codes - left * count)


def distinct(codes: Ints) -> Ints:
    codes = np.sort(codes)
    return codes[np.diff(codes, prepend=-1) > 0]


def numbered_fragments(comparer: Comparer, prepared: list[Prepared]) -> dict[Part, Ints]:
    """The values, as numbers, of each fragment that any two records share."""
    tables = {part: fragment.numbered(prepared) for part, fragment in fragments(comparer).items()}
    return {part: t for part, t in tables.items() if (t >= 0).sum() > t.max(initial=-1) + 1}


def likely_pairs(tables: dict[Part, Ints], sources: Ints, columns: int) -> Ints:
    """The pairs that share the most, and the rarest, fragments. Equal sources are never paired."""
    count = len(sources)
    # Fewer words are the first of the many, so they would only repeat their votes.
    voters = [
        t for (_, view), t in tables.items() if view not in ("word", "3 words", "stem", "3 stems")
    ]
    if not voters:
        return np.zeros(0, np.int64)
    sorters = sorted(voters, key=lambda table: -int(table[:, 0].max()))
    kept = min(_MOST_PAIRS, _PAIRS_PER_RECORD * count, _MOST_CELLS // columns)
    found = []
    for number, table in enumerate(voters):
        by = sorters[number % min(len(sorters), 7)]
        found.append(_neighbours(table, by[:, 0], sources, kept * _TRIED_PER_KEPT // len(voters)))
    codes, votes = (np.concatenate(each) for each in zip(*found, strict=True))
    codes, totals = summed(codes, votes, count)
    if len(codes) <= kept:
        return np.sort(codes)
    # Sorting numbers is many times quicker than sorting their places.
    codes = np.sort((totals.max() - totals) * count**2 + codes) % count**2
    keep = np.arange(len(codes)) < kept
    left, right = decoded(codes, count)
    for _ in range(_BEST_OF_EACH):
        rest = np.flatnonzero(~keep)
        best = np.full(count, len(codes))
        np.minimum.at(best, left[rest], rest)
        np.minimum.at(best, right[rest], rest)
        keep[best[best < len(codes)]] = True
    return np.sort(codes[keep])


def _neighbours(table: Ints, by: Ints, sources: Ints, budget: int) -> tuple[Ints, Ints]:
    """Pairs that share a value, nearest in order first, each with the value's rarity as a vote."""
    rows, places = np.nonzero(table >= 0)
    values = table[rows, places]
    order = np.lexsort((by[rows], values))
    rows, values = rows[order], values[order]
    sizes = np.bincount(values)
    # The widest window that the budget allows. Huge blocks say so little that theirs is 1.
    spare = np.cumsum(np.bincount(sizes)[::-1])[::-1]
    reach = np.cumsum(np.cumsum(spare[::-1])[::-1][2:])
    window = max(int(np.searchsorted(reach, budget)), 1)
    ahead = np.minimum(np.cumsum(sizes)[values] - np.arange(len(rows)) - 1, window)
    one = np.repeat(np.arange(len(rows)), ahead)
    other = one + 1 + np.arange(len(one)) - np.repeat(np.cumsum(ahead) - ahead, ahead)
    apart = sources[rows[one]] != sources[rows[other]]
    one, other = one[apart], other[apart]
    votes = np.round(np.log2(len(table) / sizes.clip(1)) / np.sqrt(table.shape[1]) * 16)
    return encoded(rows[one], rows[other], len(table)), votes.astype(np.int64)[values[one]]


def random_pairs(sources: Ints, most: int) -> Ints:
    """All pairs from different sources if they are few, and otherwise a fair sample."""
    count = len(sources)
    if count * (count - 1) // 2 <= most:
        left, right = np.triu_indices(count, 1)
    else:
        # Records are in the order of a hash, so fixed offsets give random pairs.
        turn = np.arange(most)
        left = turn % count
        right = (left + 1 + turn // count) % count
    apart = sources[left] != sources[right]
    return distinct(encoded(left[apart], right[apart], count))


def rough_entities(matches: Pairs, count: int) -> Ints:
    """A label for each record: it follows its best-connected match, so chains do not form."""
    ends, others = np.concatenate(matches), np.concatenate(matches[::-1])
    standing = np.bincount(ends, minlength=count) * count + np.arange(count)
    best = standing.copy()
    np.maximum.at(best, ends, standing[others])
    leaders: Ints = (best % count)[best % count]
    return leaders


def pairs_within(labels: Ints, sources: Ints, most: int) -> Ints:
    """Pairs that share a label, which is not negative."""
    return _neighbours(labels[:, None], np.zeros_like(labels), sources, most)[0]
