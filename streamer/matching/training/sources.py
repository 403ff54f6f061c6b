"""Finds the sources that have no duplicates of their own.

Likeness within a source cannot tell: a catalogue's variants are as alike as duplicates are. But a
record of another source can. If a source holds an entity twice, both of those records choose the
outsider as their best match, and all three match as strongly as is typical. A variant is a weaker
match, or has a partner of its own. So the share of strong matches that have such a *runner-up*
estimates how often the source repeats an entity.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamer.matching.fields.base import Floats, Ints
from streamer.matching.training.candidates import Pairs
from streamer.matching.training.rivals import Rivals

# With fewer strong matches than this, counted for both of their sources, nothing is concluded.
_FEWEST_MATCHES = 60
_IMAGINED = 30
# A source is distinct if a smaller share of its strong matches have a strong runner-up.
_MOST_REPEATED = 0.05
# Its records that resemble each other are lookalikes if they are so many times more than its
# duplicates can be, and more than this share of it.
_LOOKALIKES_PER_DUPLICATE = 4
_FEWEST_LOOKALIKES = 0.02


class Tally(NamedTuple):
    """For each source."""

    strong: Ints
    runners_up: Ints


def distinct_sources(
    names: Sequence[str], sources: Ints, pairs: Pairs, odds: Floats
) -> dict[str, float | None]:
    """As `Model.distinct`, from the log2 odds of the pairs of rows that were compared."""
    matches = Pairs(*(side[odds > 0] for side in pairs))
    tally = _tally(len(names), sources, matches, odds[odds > 0])
    if tally.strong.sum() < _FEWEST_MATCHES:
        return {}
    repeated = _shares(tally.runners_up, tally.strong)
    within = sources[matches.left] == sources[matches.right]
    resembling = np.unique(np.concatenate([side[within] for side in matches]))
    resembled = _shares(
        np.bincount(sources[resembling], minlength=len(names)), np.bincount(sources)
    )
    explained = np.maximum(_LOOKALIKES_PER_DUPLICATE * repeated, _FEWEST_LOOKALIKES)
    return {
        name: None if resembled[source] > explained[source] else 0.0
        for source, name in enumerate(names)
        if repeated[source] < _MOST_REPEATED
    }


def _shares(parts: Ints, wholes: Ints) -> Floats:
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
