"""Late binding: Li, "Linking Records with Value Diversity", section 2.3.2.

Evidence is a matrix of the chance that each record (a row) belongs to each cluster (a column). A
cluster is numbered by the record that it was created for. Algorithm 4 takes a new cluster's weight
from an empty set; here it is the best decayed similarity, as in the prose.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.weights import Indexes
from streamer.methods.temporal.compare import Floats, Mask

Deletion: TypeAlias = Callable[[Floats], Floats]


def edge_deletion(settings: TemporalConfig, threshold: float) -> Deletion:
    """Sets a record's weak similarities to 0."""

    def delete(similarity: Floats) -> Floats:
        if settings.deletion == "none":
            return similarity
        ranked = np.argsort(-similarity, kind="stable")[: (similarity > threshold).sum()]
        if settings.deletion == "top-k":
            ranked = ranked[: settings.top_k]
        elif settings.deletion == "gap":
            drops = np.flatnonzero(-np.diff(similarity[ranked]) > settings.gap)
            ranked = ranked[: drops[0] + 1] if len(drops) else ranked
        kept = np.zeros_like(similarity)
        kept[ranked] = similarity[ranked]
        return kept

    return delete


def collect_evidence(
    decayed: Floats, undecayed: Floats, threshold: float, delete: Deletion
) -> Floats:
    """Section 2.3.2.1, from the similarities of records in time order."""
    count = len(decayed)
    evidence = np.zeros((count, count))
    # Equation 2.8 for each cluster and each record still to come, with decay and without.
    to_cluster = np.zeros((2, count, count))
    pairs = np.stack((decayed, undecayed))
    for record in range(count):
        with_decay, without = to_cluster[:, :record, record]
        row = evidence[record]
        row[:record] = delete(with_decay)
        if not (without[with_decay > threshold] > threshold).any():
            row[record] = max(threshold, with_decay.max(initial=0))
        row /= row.sum()
        clusters = np.flatnonzero(row)
        latest = np.where(clusters == record, 1, row[clusters])[:, None]
        to_cluster[:, clusters] += latest * (pairs[:, record, None] - to_cluster[:, clusters])
    return evidence


def decide(evidence: Floats, apart: Mask | None = None) -> Indexes:
    """Section 2.3.2.2: the likeliest clustering in which each cluster has its first record.

    A record whose own cluster ties with another keeps its own.
    """
    labels = np.arange(len(evidence))
    for record, row in enumerate(evidence):
        valid = np.where(labels == np.arange(len(labels)), row, 0)
        if apart is not None:
            valid[labels[:record][apart[record, :record]]] = 0
        if valid.max() > row[record]:
            labels[record] = valid.argmax()
    return labels
