"""Refinement: lowers a clustering's disagreements by passes over the spool. Not in the paper.

A *descent* makes moves, merges and splits that each lower the disagreements. That alone stops
early, because in a graph without weights most moves are ties. So a copy of its result is annealed,
by sweeps whose choices carry less and less noise, and descends again. The copy is kept only if it
is better.
"""

from collections.abc import Callable

import numpy as np

from streamer.pivot.adjacency import PivotGraph
from streamer.pivot.edges import Nodes
from streamer.pivot.merges import merge
from streamer.pivot.moves import NOISE_LENGTH, UNIT, Mover
from streamer.pivot.splits import split

# Temperatures, in disagreements.
_HOT = 0.8
_COLD = 0.1
# The work that annealing is given by default, within the bounds on sweeps.
_EDGE_VISITS = 20_000_000
_FEWEST_SWEEPS = 20
_MOST_SWEEPS = 200


def default_sweeps(edges: int) -> int:
    return min(max(_EDGE_VISITS // max(edges, 1), _FEWEST_SWEEPS), _MOST_SWEEPS)


def refine(
    graph: PivotGraph,
    labels: Nodes,
    cost: int,
    seed: int,
    sweeps: int,
    watch: Callable[[int], None],
) -> Nodes:
    """A clustering that no move or merge improves. `watch` hears the best cost after each pass."""
    best = labels.copy()
    cost = _descend(graph, best, cost, watch)
    if not cost or not sweeps:
        return best
    trial = best.copy()
    trial_cost = cost
    mover = Mover(graph, trial)
    random = np.random.default_rng([seed, 2])
    for temperature in np.linspace(_HOT, _COLD, sweeps):
        # The best choice under Gumbel noise is a draw from the Boltzmann distribution.
        trial_cost -= mover.sweep(
            random.gumbel(0, temperature * UNIT, NOISE_LENGTH).astype(np.int64)
        )
        watch(min(cost, trial_cost))
    del mover
    trial_cost = _descend(graph, trial, trial_cost, lambda now: watch(min(cost, now)))
    return trial if trial_cost < cost else best


def _descend(graph: PivotGraph, labels: Nodes, cost: int, watch: Callable[[int], None]) -> int:
    cost = _move_and_merge(graph, labels, cost, watch)
    gain = split(
        graph, labels, lambda inner, parts: _move_and_merge(inner, parts, 0, lambda _: None)
    )
    if gain:
        watch(cost - gain)
        return _move_and_merge(graph, labels, cost - gain, watch)
    return cost


def _move_and_merge(
    graph: PivotGraph, labels: Nodes, cost: int, watch: Callable[[int], None]
) -> int:
    while True:
        mover = Mover(graph, labels)
        while gain := mover.sweep():
            cost -= gain
            watch(cost)
        del mover
        gain = merge(graph, labels)
        if not gain:
            return cost
        cost -= gain
        watch(cost)
