"""Algorithm 2 of the paper as a whole: CLUSTER, then MATCH for each soft attribute."""

from typing import NamedTuple

from streamer.methods.uniqueness.cluster import cluster
from streamer.methods.uniqueness.graph import ValueGraph
from streamer.methods.uniqueness.match import match


class ViolationRates(NamedTuple):
    """The paper's p₁, p₂ and p(S). With the first two at 0, uniqueness is hard."""

    several_values: float = 0.3
    shared_values: float = 0.3
    source_violations: float = 0.2


class Linkage(NamedTuple):
    """The solution encoding of definition 2.4. A value goes by its first node."""

    # For each node, the value that it spells.
    value_of: dict[int, int]
    # For each identifier value, the other attributes' values that are true of its entity.
    entities: dict[int, list[int]]


def link(graph: ValueGraph, rates: ViolationRates) -> Linkage:
    if not graph.spelling:
        return Linkage({}, {})
    several, shared, violations = rates
    clusters = [graph.by_attribute(nodes) for nodes in cluster(graph, violations)]
    identifiers, *others = (
        [value for value in side if value] for side in zip(*clusters, strict=True)
    )
    entities: dict[int, list[int]] = {value[0]: [] for value in identifiers}
    for values in others:
        for identifier, value in match(graph.weights(identifiers, values), several, shared):
            entities[identifier].append(value)
    value_of = {node: value[0] for values in clusters for value in values for node in value}
    return Linkage(value_of, entities)
