"""The generator of appendix D, and the paper's measure of a result.

Values are numbers. N is the identifier. A wrong P is another value, as a wrong phone is, while a
perturbed N or A is a spelling of the right one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple, TypeAlias

import numpy as np

from streamer.methods.uniqueness.graph import Attribute, Matrix, ValueGraph
from streamer.methods.uniqueness.linkage import ViolationRates, link

DOMAIN = 10_000_000
# Less similar values count as not similar at all.
CUTOFF = 0.95
N, P, A = range(3)

# A source, and its N, P and A.
Listing: TypeAlias = tuple[int, tuple[int, ...]]
# For each attribute, the spellings that belong to one entity.
Found: TypeAlias = Sequence[Iterable[int]]


@dataclass(frozen=True)
class Settings:
    """Table 7."""

    var: float = 0.5
    p_same: float = 0.8
    p_exist: float = 0.1
    noise: float = 0.05
    entities: int = 4
    sources: int = 20
    coverage: float = 0.8
    # Appendix D.2: the share of entities that have a second P, which sources give as well.
    violators: float = 0.0


class Sample(NamedTuple):
    listings: list[Listing]
    truth: list[list[set[int]]]


def generate(settings: Settings, seed: int) -> Sample:
    random, count = Random(seed), settings.entities
    extra = round(settings.violators * count)
    correct = []
    for values in (count, count + extra, count):
        first, step = random.randint(0, DOMAIN), int(DOMAIN * settings.var / values)
        correct.append([(first + i * step) % DOMAIN for i in range(values)])
    truth: list[list[set[int]]] = [[set(), set(), set()] for _ in range(count)]

    def claim(entity: int, attribute: int, place: int) -> int:
        value, reach = correct[attribute][place], int(DOMAIN * settings.noise)
        if random.random() >= settings.p_same:
            if attribute != N and random.random() < settings.p_exist:
                others = [v for i, v in enumerate(correct[attribute]) if i % count != entity]
                return random.choice(others)
            value = random.randint(max(0, value - reach), min(DOMAIN, value + reach))
            if attribute == P:
                return value
        truth[entity][attribute].add(value)
        return value

    listings: list[Listing] = [
        (source, (claim(entity, N, entity), claim(entity, P, phone), claim(entity, A, entity)))
        for source in range(settings.sources)
        for entity in range(count)
        if random.random() < settings.coverage
        for phone in range(entity, count + extra, count)
    ]
    return Sample(listings, truth)


def closeness(a: int, b: int) -> float:
    return 1 - abs(a - b) / DOMAIN


def _spellings(values: Sequence[int]) -> tuple[Matrix, Matrix]:
    alike = 1 - np.abs(np.subtract.outer(values, values)) / DOMAIN
    alike *= alike >= CUTOFF
    return alike, alike


def _phones(values: Sequence[int]) -> tuple[Matrix, Matrix]:
    return np.eye(len(values)), _spellings(values)[1]


def graph_of(listings: Sequence[Listing]) -> ValueGraph:
    rows = [(source, [[value] for value in values]) for source, values in listings]
    return ValueGraph(rows, [Attribute(one, CUTOFF) for one in (_spellings, _phones, _spellings)])


def linked(listings: Sequence[Listing], rates: ViolationRates) -> list[Found]:
    """The entities that CLUSTER and MATCH find."""
    graph = graph_of(listings)
    value_of, entities = link(graph, rates)
    nodes: dict[int, list[int]] = {}
    for node, value in value_of.items():
        nodes.setdefault(value, []).append(node)
    owned = ([n for v in (name, *values) for n in nodes[v]] for name, values in entities.items())
    return [[[graph.spelling[n] for n in own] for own in graph.by_attribute(e)] for e in owned]


def matching_f(found: Sequence[Found], truth: Sequence[Found]) -> float:
    """Section 5.1's F-measure over pairs of spellings in one entity: the mean of N-P and N-A."""
    total = 0.0
    for attribute in (P, A):
        ours, right = (
            {(name, value) for one in entities for name in one[N] for value in one[attribute]}
            for entities in (found, truth)
        )
        total += 2 * len(ours & right) / max(1, len(ours) + len(right))
    return total / 2
