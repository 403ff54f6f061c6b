"""The best evidence of each kind between two clusters, which relations and screening both use.

Ties are broken by the records' keys, so that neither places nor cluster numbers leave a trace.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from streamer.domain.relations import POSSIBLE_MATCH, SHARED
from streamer.domain.weights import Node
from streamer.stages.relate.population import Population
from streamer.stages.relate.possible import Judge, Weighed
from streamer.stages.relate.shared import Share


class Finding(NamedTuple):
    """What relates two clusters, with the places of the two records that show it."""

    one: int
    other: int
    kind: str
    probability: float
    fields: tuple[str, ...]
    reason: str


def likeliest_pairs(
    population: Population, pairs: Iterable[Weighed], nodes_of: Callable[[int], Sequence[Node]]
) -> list[Weighed]:
    """The likeliest of the pairs between each two clusters, unless a person has parted those."""
    best: dict[frozenset[int], Weighed] = {}
    for pair in sorted(pairs, key=lambda pair: (-pair.probability, _keys(population, pair))):
        best.setdefault(population.clusters(pair.one, pair.other), pair)
    sides = cache(lambda cluster: population.sides(nodes_of(cluster)))

    def is_open(one: int, other: int) -> bool:
        return not any(-side in sides(other) for side in sides(one))

    return [pair for ends, pair in best.items() if len(ends) == 2 and is_open(*ends)]


def possible_matches(
    population: Population, judge: Judge, pairs: Sequence[Weighed]
) -> list[Finding]:
    compared = judge.compared(population, [(pair.one, pair.other) for pair in pairs])
    return [
        Finding(one, other, POSSIBLE_MATCH, probability, fields, f"{ground} ({levels})")
        for (one, other, probability, ground), (fields, levels) in zip(pairs, compared, strict=True)
    ]


def shared_values(population: Population, judge: Judge, shares: Iterable[Share]) -> list[Finding]:
    """One finding for each two clusters, with all that they share."""
    between: dict[frozenset[int], list[Share]] = {}
    for share in sorted(shares, key=lambda share: _keys(population, share)):
        between.setdefault(population.clusters(share.one, share.other), []).append(share)
    groups = list(between.values())
    population.read(place for group in groups for one, other, *_ in group for place in (one, other))
    pairs = [(group[0].one, group[0].other) for group in groups]
    return [
        Finding(*pair, SHARED, chance, _fields(population, group), _reason(group))
        for pair, chance, group in zip(
            pairs, judge.probabilities(population, pairs), groups, strict=True
        )
    ]


def _fields(population: Population, shares: Sequence[Share]) -> tuple[str, ...]:
    each = (population.filled(share.columns, (share.one, share.other)) for share in shares)
    return tuple(sorted({name for names in each for name in names}))


def _reason(shares: Sequence[Share]) -> str:
    """An address is found with and without its town. The widest count of it stands."""
    widest = {share.noun: share for share in sorted(shares, key=lambda share: share.holders)}
    return "; ".join(widest[noun].reason for noun in sorted(widest))


def _keys(population: Population, pair: Weighed | Share) -> list[str]:
    return sorted([population.specimens[pair.one].key, population.specimens[pair.other].key])
