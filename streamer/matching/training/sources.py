"""Finds the sources that have no duplicates of their own.

Likeness within a source cannot tell: a catalogue's variants are as alike as duplicates are. But a
record of another source can. If a source holds an entity twice, both of those records choose the
outsider as their best match, and all three match as strongly as is typical. A variant is a weaker
match, or has a partner of its own. So the share of strong matches that have such a *runner-up*
estimates how often the source repeats an entity.
"""

import math
from typing import NamedTuple

import numpy as np

from streamer.matching.fields.base import Floats, Ints, Mask
from streamer.matching.training.candidates import Pairs
from streamer.matching.training.rivals import Rivals

# With fewer strong matches than this, counted for both of their sources, nothing is concluded.
_FEWEST_MATCHES = 60
_IMAGINED = 30
# A source is distinct if a smaller share of its strong matches have a strong runner-up.
_MOST_REPEATED = 0.05
# It also is if so many times more of its records resemble another than have a runner-up.
_LOOKALIKES_PER_RUNNER_UP = 4.5


class Tally(NamedTuple):
    """For each source."""

    strong: Ints
    runners_up: Ints


def repeat_rates(sources: Ints, pairs: Pairs, odds: Floats, proven: Mask) -> dict[int, float]:
    """The distinct sources, each with the share of its records that may repeat another.

    `odds` are the log2 odds of the pairs of rows that were compared, and `proven` marks the
    matches that share something of an entity's own, which a variant would not.
    """
    count = int(sources.max()) + 1
    matches = Pairs(*(side[odds > 0] for side in pairs))
    tally = _tally(count, sources, matches, odds[odds > 0])
    if tally.strong.sum() < _FEWEST_MATCHES:
        return {}
    repeated = _shares(tally.runners_up + 1 / count, tally.strong)
    resembled = _share_paired(sources, matches)
    # A second record may be too sparse to be anyone's runner-up.
    duplicated = _share_paired(sources, Pairs(*(side[proven] for side in pairs)))
    most = np.maximum(_MOST_REPEATED, resembled / _LOOKALIKES_PER_RUNNER_UP)
    is_distinct = (repeated < most) & (duplicated < _MOST_REPEATED)
    rates = np.maximum(repeated, duplicated).tolist()
    return {source: rates[source] for source in np.flatnonzero(is_distinct).tolist()}


def _share_paired(sources: Ints, pairs: Pairs) -> Floats:
    """The share of each source's rows that are in one of `pairs` with another of its rows."""
    within = sources[pairs.left] == sources[pairs.right]
    paired = np.unique(np.concatenate([side[within] for side in pairs]))
    sizes = np.bincount(sources)
    return _shares(np.bincount(sources[paired], minlength=len(sizes)), sizes)


def bar_of(rate: float, rows: int, odds_within: Floats, bias: float) -> float:
    """The log2 odds above which two records of a distinct source match after all.

    The model's odds suit two records of different sources, and a repeat is rarer than such a match.
    Nor may more pairs pass than the source can have duplicates: the rest are its variants.
    """
    ranked = np.sort(odds_within)[::-1]
    allowed = int(rate * rows / 2)
    best_variant = float(ranked[allowed]) if allowed < len(ranked) else -math.inf
    return round(max(bias - math.log2(rate), best_variant), 2)


def _shares(parts: Ints | Floats, wholes: Ints) -> Floats:
    """Each source's share. A small one is judged as if it had more rows, like those of the rest."""
    shares: Floats = (parts + _IMAGINED * parts.sum() / wholes.sum()) / (wholes + _IMAGINED)
    return shares


def _tally(count: int, sources: Ints, matches: Pairs, odds: Floats) -> Tally:
    across = sources[matches.left] != sources[matches.right]
    rivals = Rivals(Pairs(*(side[across] for side in matches)), sources, np.ones(count, np.bool_))
    # Ties are broken, so that of two equal copies one is the runner-up.
    ranks = np.argsort(np.argsort(odds[across], kind="stable")).astype(np.float64)
    first_chooses, second_chooses = rivals.best(ranks)
    mutual = first_chooses & second_chooses
    typical = np.median(odds[across][mutual]) if mutual.any() else np.inf
    strong = odds[across] >= typical
    strong_within = set(
        zip(*(side[~across & (odds >= typical)].tolist() for side in matches), strict=True)
    )
    tally = Tally(np.zeros(count, np.int64), np.zeros(count, np.int64))
    for rows, outsiders, chooses in (
        (rivals.first, rivals.second, first_chooses),
        (rivals.second, rivals.first, second_chooses),
    ):
        # Each outsider's best match in each source.
        slots = outsiders * count + sources[rows]
        winners = dict(zip(slots[mutual].tolist(), rows[mutual].tolist(), strict=True))
        np.add.at(tally.strong, sources[rows[mutual & strong]], 1)
        beaten = chooses & strong & ~mutual
        for row, slot in zip(rows[beaten].tolist(), slots[beaten].tolist(), strict=True):
            winner = winners.get(slot, row)
            tally.runners_up[sources[row]] += (min(row, winner), max(row, winner)) in strong_within
    return tally
