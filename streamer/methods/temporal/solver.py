"""Runs the chosen binding on each component."""

from collections.abc import Sequence

import numpy as np

from streamer.clustering.graph import Graph, Part, parts_of
from streamer.clustering.partition import partition
from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.weights import CERTAIN, Indexes, Weights
from streamer.methods.temporal.adjusted import adjust, adjust_probabilities
from streamer.methods.temporal.early import early
from streamer.methods.temporal.late import collect_evidence, decide, edge_deletion
from streamer.methods.temporal.matcher import TemporalMatcher
from streamer.methods.temporal.pooled import pooled
from streamer.methods.temporal.profiles import Profile
from streamer.methods.temporal.timeline import Timeline

# Matrices are fetched for this many pairs at a time, to bound their memory.
_CELLS_AT_ONCE = 500_000


class Binder:
    """Fills `clustering.graph.Solver`. Nodes come sorted by content, which settles all ties."""

    def __init__(self, settings: TemporalConfig, matcher: TemporalMatcher) -> None:
        self._settings = settings
        self._matcher = matcher

    def __call__(self, graph: Graph, components: Sequence[Part]) -> list[Part]:
        parts: list[Part] = []
        waiting: list[Part] = []
        cells = 0
        for nodes in components:
            if len(nodes) == 1 or (self._trusts_cliques and graph.is_clique(nodes)):
                parts.append(nodes)
                continue
            waiting.append(nodes)
            cells += len(nodes) ** 2
            if cells > _CELLS_AT_ONCE:
                parts += self._solve(graph, waiting)
                waiting = []
                cells = 0
        return parts + self._solve(graph, waiting)

    @property
    def _trusts_cliques(self) -> bool:
        return self._settings.binding in ("pooled", "none")

    def _solve(self, graph: Graph, components: Sequence[Part]) -> list[Part]:
        parts: list[Part] = []
        for nodes, weights in zip(components, graph.matrices(components), strict=True):
            sizes = np.array([graph.size(node) for node in nodes])
            parts += parts_of(nodes, self.bind(graph.profiles(nodes), weights, sizes))
        return parts

    def bind(self, profiles: Sequence[Profile], weights: Weights, sizes: Weights) -> Indexes:
        """A cluster label for each profile, given the weights of all pairs."""
        timeline = Timeline(self._matcher, profiles, weights, sizes)
        labels = np.empty(len(profiles), dtype=np.intp)
        labels[timeline.order] = _obeying(timeline, self._binding(timeline))
        return labels

    def _binding(self, timeline: Timeline) -> Indexes:
        settings = self._settings
        if settings.binding == "none":
            return partition(timeline.weights, timeline.sizes)
        if settings.binding == "pooled":
            return pooled(timeline)
        first = settings.start if settings.binding == "adjusted" else settings.binding
        if first == "early":
            labels = early(timeline)
        else:
            delete = edge_deletion(settings, timeline.threshold)
            evidence = collect_evidence(
                timeline.decayed, timeline.undecayed, timeline.threshold, delete
            )
            if settings.binding == "probabilistic":
                return adjust_probabilities(timeline, evidence, settings.continuity, delete)
            labels = decide(evidence, timeline.apart)
        if settings.binding == "adjusted":
            return adjust(timeline, labels, settings.continuity)
        return labels


def _obeying(timeline: Timeline, labels: Indexes) -> Indexes:
    """The labels, with `APART` pairs parted and the records of a trusted key together."""
    labels = labels.copy()
    certain = np.tril(timeline.weights == CERTAIN, -1)
    for record in np.flatnonzero(certain.any(axis=1) | timeline.apart.any(axis=1)).tolist():
        taken = set(labels[:record][timeline.apart[record, :record]].tolist())
        wanted = [*labels[certain[record]].tolist(), labels[record], labels.max() + 1]
        labels[record] = next(label for label in wanted if label not in taken)
    return labels
