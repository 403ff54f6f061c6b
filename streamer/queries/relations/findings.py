"""The best evidence of each kind between two clusters, which relations and screening both use."""

from collections.abc import Container, Iterable
from typing import NamedTuple

from streamer.queries.relations.population import Population
from streamer.queries.relations.possible import Judge, Weighed
from streamer.queries.relations.shared import Share, shares

POSSIBLE_MATCH = "possible-match"
SHARED = "shared"


class Finding(NamedTuple):
    """What relates two clusters, with the places of the two records that show it."""

    one: int
    other: int
    kind: str
    probability: float
    fields: tuple[str, ...]
    reason: str


def likeliest_pairs(population: Population, pairs: Iterable[Weighed]) -> list[Weighed]:
    """Of the given pairs, the likeliest possible match between each two clusters."""
    best: dict[frozenset[str], Weighed] = {}
    if not population.config.matching.dedupe:
        return []
    for pair in pairs:
        ends = population.clusters(pair.one, pair.other)
        is_open = len(ends) == 2 and ends not in population.parted
        if is_open and (ends not in best or pair.probability > best[ends].probability):
            best[ends] = pair
    return list(best.values())


def possible_match(judge: Judge, pair: Weighed) -> Finding:
    fields, levels = judge.compared(pair.one, pair.other)
    reason = f"{pair.ground} ({levels})"
    return Finding(pair.one, pair.other, POSSIBLE_MATCH, pair.probability, fields, reason)


def shared_values(
    population: Population, judge: Judge, only: Container[str] | None = None
) -> list[Finding]:
    """One finding for each two clusters, with all that they share.

    With `only`, one of the two must be among those clusters.
    """
    between: dict[frozenset[str], list[Share]] = {}
    for share in shares(population):
        ends = population.clusters(share.one, share.other)
        if only is None or any(cluster in only for cluster in ends):
            between.setdefault(ends, []).append(share)
    groups = list(between.values())
    chances = judge.probabilities([(group[0].one, group[0].other) for group in groups])
    return [
        Finding(
            group[0].one,
            group[0].other,
            SHARED,
            chance,
            _distinct(field for share in group for field in share.fields),
            "; ".join(_distinct(share.reason for share in group)),
        )
        for group, chance in zip(groups, chances, strict=True)
    ]


def _distinct(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(texts)))
