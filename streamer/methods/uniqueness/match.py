"""MATCH: section 4 of the paper. It gives entities their values when uniqueness is soft.

Where the paper is silent: the deviation in α is the sample's, the quota of violators is rounded
up, and only nodes with several edges count against it.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

# An identifier value and a value of the other attribute. They are numbered apart.
Edge: TypeAlias = tuple[int, int]
Weights: TypeAlias = Mapping[Edge, int]

_LEAST_SMOOTHING = 1e-6
# With nothing learned, α is about what the paper's own example gives.
_USUAL_SMOOTHING = 3.0


def match(weights: Weights, several: float, shared: float) -> list[Edge]:
    """The chosen edges, in the order chosen. `several` and `shared` are the paper's p₁ and p₂."""
    alpha = smoothing(weights)
    limits = degree_limits(weights, several, shared, alpha)
    chosen: list[Edge] = []
    held: dict[int, list[Edge]] = {node: [] for node in limits}
    for edge in sorted(weights, key=lambda edge: (-weights[edge], edge)):
        if any(len(held[node]) >= limits[node] for node in edge):
            continue
        # Only edges that share an end with this one can change their score.
        affected = held[edge[0]] + held[edge[1]]
        before = _score(affected, held, weights, alpha)
        for node in edge:
            held[node].append(edge)
        if _score([*affected, edge], held, weights, alpha) > before:
            chosen.append(edge)
        else:
            for node in edge:
                held[node].pop()
    return chosen


def score(edges: Sequence[Edge], weights: Weights, alpha: float) -> float:
    """Equation 9."""
    held: dict[int, list[Edge]] = {}
    for edge in edges:
        for node in edge:
            held.setdefault(node, []).append(edge)
    return _score(edges, held, weights, alpha)


def _score(
    edges: Iterable[Edge], held: Mapping[int, list[Edge]], weights: Weights, alpha: float
) -> float:
    def gap(node: int) -> int:
        own = [weights[edge] for edge in held[node]]
        return max(own) - min(own)

    return sum(weights[u, v] / (gap(u) + gap(v) + alpha) for u, v in edges)


def smoothing(weights: Weights) -> float:
    """α: the mean deviation of a node's weights, summed over the two sides."""
    sides = (list(map(_deviation, side.values())) for side in _by_node(weights))
    return max(_LEAST_SMOOTHING, sum(sum(side) / len(side) for side in sides if side))


def local_score(weights: Sequence[int], alpha: float) -> float:
    """Equation 10, for weights in descending order. Of the top two, it is LS₂."""
    return sum(weights) / (weights[0] - weights[-1] + alpha)


def degree_limits(weights: Weights, several: float, shared: float, alpha: float) -> dict[int, int]:
    """Phase 1: how many edges each node may keep."""
    limits = {}
    for side, rate in zip(_by_node(weights), (several, shared), strict=True):
        limits.update(dict.fromkeys(side, 1))
        ranked = sorted((-local_score(own[:2], alpha), n) for n, own in side.items() if own[1:])
        for _, node in ranked[: math.ceil(round(rate * len(side), 9))]:
            limits[node] = _best_degree(side[node], alpha, 2)
    return limits


def kept_values(weights: Sequence[int], alpha: float | None) -> int:
    """How many of its values an entity keeps, seen alone, given their weights in descending order.

    One entity's weights say little about α, so it comes from all that `init` saw.
    """
    degree = _best_degree(weights, alpha or _USUAL_SMOOTHING, 1)
    # One source's word is no ground for an exception, unless no value has more.
    return degree if weights[0] == 1 else sum(weight > 1 for weight in weights[:degree])


def _best_degree(weights: Sequence[int], alpha: float, degree: int) -> int:
    while degree < len(weights) and (
        # An equal weight widens no gap.
        weights[degree] == weights[degree - 1]
        or local_score(weights[: degree + 1], alpha) > local_score(weights[:degree], alpha)
    ):
        degree += 1
    return degree


def _by_node(weights: Weights) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """Each side's nodes, with their weights in descending order."""
    sides: tuple[dict[int, list[int]], dict[int, list[int]]] = {}, {}
    for edge in sorted(weights, key=lambda edge: (-weights[edge], edge)):
        for side, node in zip(sides, edge, strict=True):
            side.setdefault(node, []).append(weights[edge])
    return sides


def _deviation(weights: Sequence[int]) -> float:
    mean = sum(weights) / len(weights)
    return math.sqrt(sum((weight - mean) ** 2 for weight in weights) / max(1, len(weights) - 1))
