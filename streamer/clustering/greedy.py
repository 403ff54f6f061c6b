"""GREEDY: "Incremental Record Linkage", section 4.1, algorithm 1.

This is the queue, which `greedy_general` and `greedy_corr` share. Unlike the paper's move test,
which can loop for ever, every step must strictly improve the objective. It is not optimal.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Protocol, TypeVar

C = TypeVar("C", bound=Hashable)

_CLUSTERS_PER_TURN = 64


class Operators(Protocol[C]):
    """Each operator returns the clusters that it changed, or none if it found no improvement."""

    def prepare(self, clusters: Sequence[C]) -> None:
        """These clusters come next, so what they need can be fetched in bulk."""

    def neighbours(self, cluster: C) -> list[C]: ...

    def merge(self, cluster: C, neighbours: list[C]) -> list[C]: ...

    def split(self, cluster: C) -> list[C]: ...

    def move(self, cluster: C, neighbours: list[C]) -> list[C]: ...


def greedy_steps(operators: Operators[C], start: Iterable[C]) -> Iterator[tuple[str, list[C]]]:
    """Improve the clustering until the queue is empty, yielding each step and its result."""
    queue = dict.fromkeys(start)
    while turn := list(islice(queue, _CLUSTERS_PER_TURN)):
        operators.prepare(turn)
        for cluster in turn:
            del queue[cluster]
            neighbours = operators.neighbours(cluster)
            if changed := operators.merge(cluster, neighbours):
                yield "merge", changed
            elif changed := operators.split(cluster):
                yield "split", changed
            elif changed := operators.move(cluster, neighbours):
                yield "move", changed
            queue.update(dict.fromkeys(changed))
