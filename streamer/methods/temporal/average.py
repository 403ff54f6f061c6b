"""Decayed similarity as the paper defines it: section 2.2.3, equations 2.4 to 2.7.

A list's items are equal or not, once cleaned, so equation 2.5 needs no threshold.
"""

import numpy as np

from streamer.methods.temporal.compare import HIGH, Comparison, Floats, sameness
from streamer.methods.temporal.decay import decay_at
from streamer.methods.temporal.knowledge import Knowledge

LIST_WEIGHT = 0.3
# Lists count only for a pair that is this similar without them.
_LIST_GATE = 0.5
_NEAR_NAME = 0.9


def attribute_weight(similarity: Floats, agreement: Floats, disagreement: Floats) -> Floats:
    same = sameness(similarity)
    return np.where(similarity < 0, 0, 1 - same * agreement - (1 - same) * disagreement)


def weighted_similarity(similarity: Floats, weights: Floats) -> Floats:
    """Equation 2.4, with a row for each attribute. Where all have decayed away, none has."""
    weights = np.where(weights.sum(axis=0) > 0, weights, similarity >= 0)
    mean: Floats = (weights * similarity).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-12)
    return mean


def list_similarity(overlap: Floats, agreement: Floats) -> Floats:
    """Equation 2.7."""
    return (1 - agreement) * np.clip(overlap, 0, 1)


def with_lists(similarity: Floats, lists: Floats) -> Floats:
    """Equation 2.6, for many-to-many attributes."""
    raised = np.minimum(1, similarity + LIST_WEIGHT * lists.sum(axis=0))
    return np.where(similarity > _LIST_GATE, raised, similarity)


class Average:
    """Gaps are in years, with a row for each attribute: a signature's values differ in age."""

    threshold = HIGH

    def __init__(self, knowledge: Knowledge) -> None:
        self._known = knowledge
        self._listed = np.array([a.kind == "list" for a in knowledge.attributes], dtype=np.bool_)

    def __call__(self, found: Comparison, since_last: Floats, since_first: Floats) -> Floats:
        similarity = found.similarity.copy()
        if self._known.name_fields:
            _, slips, given, surname, _ = found.names
            whole = ((given != 0) + (surname != 0) * 1.0) / 2
            similarity[0] = np.where(surname < 0, -1, whole * np.where(slips < 0, _NEAR_NAME, 1))
        agreement, disagreement = np.zeros((2, *similarity.shape))
        for index, attribute in enumerate(self._known.attributes):
            agreement[index] = decay_at(attribute.agreement, since_last[index], self._known.unit)
            disagreement[index] = decay_at(
                attribute.disagreement, since_first[index], self._known.unit
            )
        single = ~self._listed
        listed = self._listed
        weights = attribute_weight(similarity, agreement, disagreement)
        return with_lists(
            weighted_similarity(similarity[single], weights[single]),
            list_similarity(similarity[listed], agreement[listed]),
        )
