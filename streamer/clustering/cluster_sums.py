"""A clustering of one component, summed so that any objective can judge a move in a few steps.

An objective sees only how many records each cluster has, and the total weight between each two
clusters. Moving nodes changes two rows and columns of those sums, so no pair is visited again.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from streamer.domain.weights import APART, CERTAIN, EVEN, Indexes, Weights

# From each cluster's records, and the weight summed over the ordered pairs of distinct records
# between each two clusters, to a cost. None where the objective is undefined.
Objective: TypeAlias = Callable[[Weights, Weights], float | None]

_TOLERANCE = 1e-9


def correlation_cost(records: Weights, sums: Weights) -> float:
    """Equation 1 of "Incremental Record Linkage"."""
    inside = int(sums.trace())
    pairs = int((records * (records - 1)).sum())
    return (pairs * CERTAIN - inside + (int(sums.sum()) - inside)) / (2 * CERTAIN)


class ClusterSums:
    """Labels stay as they are when a cluster empties, and `spare` is always an empty one."""

    def __init__(
        self, weights: Weights, sizes: Weights, labels: Indexes, objective: Objective
    ) -> None:
        self.labels = np.unique(labels, return_inverse=True)[1]
        self.edges = weights > EVEN
        self._apart = weights == APART
        self._sizes = sizes
        self._objective = objective
        self._mass = np.maximum(weights, 0) * np.outer(sizes, sizes)
        np.fill_diagonal(self._mass, CERTAIN * sizes * (sizes - 1))
        # One more than there are clusters, for the spare.
        count = int(self.labels.max()) + 2
        self._records = np.zeros(count, dtype=np.int64)
        self._sums = np.zeros((count, count), dtype=np.int64)
        np.add.at(self._records, self.labels, sizes)
        np.add.at(self._sums, (self.labels[:, None], self.labels[None, :]), self._mass)
        self._cost = _cost(objective, self._records, self._sums)
        # Where the objective is undefined, correlation stands in. The two could undo each other for
        # ever, so the stand-in may not repeat a step.
        self._steps_taken: set[bytes] = set()

    @property
    def spare(self) -> int:
        return int(self._records.argmin())

    @property
    def cost(self) -> float | None:
        return self._cost

    def members(self, label: int) -> Indexes:
        return np.flatnonzero(self.labels == label)

    def beside(self, nodes: Indexes) -> list[int]:
        """The other clusters that some nodes of one cluster have an edge into, by lowest node."""
        found = dict.fromkeys(self.labels[self.edges[nodes].any(axis=0)].tolist())
        return [label for label in found if label != self.labels[nodes[0]]]

    def gain(self, nodes: Indexes, target: int) -> float:
        """What moving some nodes of one cluster would save. Zero if they may not move."""
        if self._apart[nodes][:, self.labels == target].any():
            return 0.0
        records, sums = self._moved(nodes, target)
        before = self._cost
        after = _cost(self._objective, records, sums)
        if before is None or after is None:
            if self._step(nodes, target) in self._steps_taken:
                return 0.0
            before = correlation_cost(self._records, self._sums)
            after = correlation_cost(records, sums)
        return before - after if before - after > _TOLERANCE else 0.0

    def move(self, nodes: Indexes, target: int) -> None:
        self._steps_taken.add(self._step(nodes, target))
        self._records, self._sums = self._moved(nodes, target)
        self.labels[nodes] = target
        if self._records.all():
            # Every label is in use, so add a spare one.
            self._records = np.pad(self._records, (0, 1))
            self._sums = np.pad(self._sums, (0, 1))
        self._cost = _cost(self._objective, self._records, self._sums)

    def _step(self, nodes: Indexes, target: int) -> bytes:
        return nodes.tobytes() + b"/" + self.members(target).tobytes()

    def _moved(self, nodes: Indexes, target: int) -> tuple[Weights, Weights]:
        """The records and the sums as they would be after the move."""
        source = self.labels[nodes[0]]
        row = self._mass[nodes].sum(axis=0)
        inner = row[nodes].sum()
        pull = np.zeros_like(self._records)
        np.add.at(pull, self.labels, row)
        pull[source] -= inner
        records = self._records.copy()
        sums = self._sums.copy()
        for label, sign in ((source, -1), (target, 1)):
            records[label] += sign * self._sizes[nodes].sum()
            sums[label] += sign * pull
            sums[:, label] += sign * pull
            sums[label, label] += sign * inner
        return records, sums


def _cost(objective: Objective, records: Weights, sums: Weights) -> float | None:
    live = np.flatnonzero(records)
    return objective(records[live], sums[live][:, live])
