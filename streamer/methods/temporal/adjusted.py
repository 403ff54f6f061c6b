"""Adjusted binding: Li, "Linking Records with Value Diversity", section 2.3.3.

Both kinds share one estimate, since a clustering is evidence whose chances are all 0 or 1. So a
record is compared with a cluster's records before it as in equation 2.8, not with a signature. A
side with no record is left out of equation 2.9, and a lone record's consistency is 1. Equation 2.11
is left out, as it is from the paper's own algorithm. Adjusting stops at any repeated clustering.
"""

import numpy as np

from streamer.domain.weights import Indexes
from streamer.methods.temporal.compare import Floats
from streamer.methods.temporal.late import Deletion
from streamer.methods.temporal.timeline import Timeline

_MOST_ROUNDS = 12
_SETTLED = 1e-3


def continuity(time: Floats, early: Floats, late: Floats, strength: float, unit: float) -> Floats:
    """Equations 2.12 and 2.13. It is that of a lone record wherever a time is missing."""
    remoteness = (np.abs(time - early) + unit) / (late - early + unit)
    return np.exp(-strength * np.nan_to_num(remoteness, nan=1))


def period(times: Floats, evidence: Floats) -> tuple[Floats, Floats]:
    """Equations 2.15 and 2.16 for each cluster, with their weights normalised."""
    timed = ~np.isnan(times)
    ends = []
    for step in (1, -1):
        chances = evidence[timed][::step]
        at = times[timed][::step]
        none_yet = np.cumprod(np.vstack((np.ones(evidence.shape[1]), 1 - chances)), axis=0)[:-1]
        weights = chances * none_yet
        total = weights.sum(axis=0)
        ends.append((weights * at[:, None]).sum(axis=0) / np.where(total > 0, total, np.nan))
    return ends[0], ends[1]


def consistency(decayed: Floats, evidence: Floats) -> Floats:
    """Equation 2.9 for each record and cluster. A cluster with no other record gives infinity."""
    count, clusters = evidence.shape
    sides = np.full((2, count, clusters), np.inf)
    for side, records in zip(sides, (range(count), reversed(range(count))), strict=True):
        nearest = np.zeros((clusters, count))
        mass = np.zeros(clusters)
        for record in records:
            np.divide(nearest[:, record], mass, out=side[record], where=mass > 0)
            held = np.flatnonzero(evidence[record])
            chance = evidence[record, held]
            nearest[held] += chance[:, None] * (decayed[record] - nearest[held])
            mass[held] += chance * (1 - mass[held])
    least: Floats = sides.min(axis=0)
    return least


def estimate(timeline: Timeline, evidence: Floats, strength: float) -> tuple[Floats, Floats]:
    """Equation 2.14 for each record and cluster, and the consistency behind it."""
    consistent = consistency(timeline.decayed, evidence)
    consistent = np.where(np.isinf(consistent), evidence > 0, consistent)
    if timeline.apart.any():
        consistent[timeline.apart @ (evidence > 0)] = 0
    early, late = period(timeline.times, evidence)
    continuous = continuity(timeline.times[:, None], early, late, strength, timeline.unit)
    return consistent * continuous, consistent


def adjust(timeline: Timeline, labels: Indexes, strength: float) -> Indexes:
    """Deterministic adjusting, algorithm 5."""
    seen: set[bytes] = set()
    while labels.tobytes() not in seen and len(seen) < _MOST_ROUNDS:
        seen.add(labels.tobytes())
        own = np.unique(labels, return_inverse=True)[1]
        similarity, _ = estimate(timeline, np.eye(own.max() + 1)[own], strength)
        labels = _likeliest(similarity, own)
    return labels


def adjust_probabilities(
    timeline: Timeline, evidence: Floats, strength: float, delete: Deletion
) -> Indexes:
    """Probabilistic adjusting. An edge that `delete` finds inconsistent is dropped."""
    evidence = evidence[:, evidence.any(axis=0)]
    for _ in range(_MOST_ROUNDS):
        similarity, consistent = estimate(timeline, evidence, strength)
        similarity *= np.array([delete(row) > 0 for row in consistent])
        total = similarity.sum(axis=1, keepdims=True)
        before = evidence
        evidence = np.divide(similarity, total, evidence.copy(), where=total > 0)
        if np.abs(evidence - before).max() < _SETTLED:
            break
    return _likeliest(evidence, evidence.argmax(axis=1))


def _likeliest(similarity: Floats, own: Indexes) -> Indexes:
    """Each record's best cluster, its own on a tie, numbered by the cluster's first record."""
    records = np.arange(len(own))
    stays = similarity[records, own] >= similarity.max(axis=1)
    chosen = np.where(stays, own, similarity.argmax(axis=1))
    _, first, which = np.unique(chosen, return_index=True, return_inverse=True)
    return first[which]
