"""ParallelPivot: Algorithm 3 of "Correlation Clustering in MapReduce" (Chierichetti, Dalvi, Kumar).

Each round activates nodes with probability epsilon over the maximum degree of what remains.
Active nodes with no active neighbour are pivots, and each neighbour of a pivot joins its first
pivot in one fixed permutation. The printed algorithm never empties the active set, and stalls; here
each round draws a new one. Epsilon must be under 1, or both ends of a lone edge are always active.

The random choices are made here, and an engine does the rest, so all engines agree.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from streamer.domain.errors import InputError
from streamer.pivot.edges import Nodes

_RARE = 0.02


class Round(NamedTuple):
    """The graph as a round finds it."""

    number: int
    edges: int
    max_degree: int
    place: str


class Engine(Protocol):
    """The positive edges among the nodes that have no cluster yet."""

    @property
    def place(self) -> str:
        """Where the edges are, in words."""

    def measure(self) -> tuple[int, int]:
        """The number of edges, and the maximum degree."""

    def play(self, active: Nodes) -> tuple[Nodes, Nodes]:
        """Remove the pivots among ascending `active`, and their neighbours.

        Returns the removed nodes and the rank of each one's pivot. An active node that has no
        edge left is passed over.
        """


def check_epsilon(epsilon: float) -> None:
    if not 0 < epsilon < 1:
        raise InputError(f"epsilon is {epsilon:g}; give a number above 0 and below 1, such as 0.5")


def draw_ranks(nodes: int, seed: int) -> Nodes:
    """Each node's place in the permutation."""
    ranks = np.arange(nodes, dtype=np.int32)
    np.random.default_rng([seed, 0]).shuffle(ranks)
    return ranks


def draw_active(nodes: int, probability: float, random: np.random.Generator) -> Nodes:
    if probability > _RARE:
        return np.flatnonzero(random.random(nodes, np.float32) < probability).astype(np.int32)
    # The same distribution as a coin for each node, at the cost of the active ones alone.
    chosen = random.choice(nodes, random.binomial(nodes, probability), replace=False, shuffle=False)
    return np.sort(chosen.astype(np.int32))


def parallel_pivot(
    engine: Engine, ranks: Nodes, epsilon: float, seed: int, watch: Callable[[Round], None]
) -> tuple[Nodes, int]:
    """Each node's cluster, which is its pivot's rank, and the number of rounds."""
    check_epsilon(epsilon)
    random = np.random.default_rng([seed, 1])
    labels = ranks.copy()
    rounds = 0
    while True:
        edges, max_degree = engine.measure()
        if not edges:
            return labels, rounds
        rounds += 1
        watch(Round(rounds, edges, max_degree, engine.place))
        if len(active := draw_active(len(ranks), epsilon / max_degree, random)):
            removed, pivots = engine.play(active)
            labels[removed] = pivots
