"""Decayed similarity as a match probability: the default measure.

The paper averages similarities, so a shared country counts as much as a shared co-author, and one
threshold must suit both "Wei Wang" and a name that one person bears. Here the same two decays
scale log odds instead. The name sets the odds to start from, by its rarity. Then each attribute
gives bits for four features, with weights that are learned:

- *rarity*: how rare the shared tokens are, less agreement decay;
- *likeness*: the similarity, less agreement decay;
- *change*: for a difference, the log of disagreement decay, which is 0 once change is certain;
- *difference*: for a difference, whatever the gap.
"""

import numpy as np

from streamer.methods.temporal.compare import Comparison, Floats, Mask
from streamer.methods.temporal.decay import decay_at
from streamer.methods.temporal.knowledge import Knowledge

USUAL_NAME_BITS = 18.0
# The chance that a value differs with no real change behind it.
MISTAKES = 0.04
_SURNAME_MISTAKES = 0.005
# However rare or common a name looks, the estimate is too rough to say more than this.
_LEAST_FOR_NAME = -8.0
_MOST_FOR_NAME = 4.0
_LONGEST_GAP = 40.0
# What a shared given name is worth, for each bit of rarity, once the surname has changed.
_GIVEN_ALONE = 0.5


def probability(bits: Floats) -> Floats:
    chance: Floats = 1 / (1 + np.exp2(-np.clip(bits, -60, 60)))
    return chance


def namesake_odds(usual: float, per_bit: float, rarity: Floats) -> Floats:
    """The log2 odds that two records with one name are one person, from its rarity."""
    return np.clip(usual + per_bit * (rarity - USUAL_NAME_BITS), _LEAST_FOR_NAME, _MOST_FOR_NAME)


class Odds:
    """Gaps are in years, with a row for each attribute: a signature's values differ in age."""

    threshold = 0.5

    def __init__(self, knowledge: Knowledge) -> None:
        self._known = knowledge

    def __call__(self, found: Comparison, since_last: Floats, since_first: Floats) -> Floats:
        return probability(sum(self.terms(found, since_last, since_first), np.zeros(1)))

    def terms(self, found: Comparison, since_last: Floats, since_first: Floats) -> list[Floats]:
        """The bits for each attribute, then for the gap, then the odds to start from."""
        anchored = self.anchored(found)
        terms = []
        for index, attribute in enumerate(self._known.attributes):
            if attribute.kind == "surname":
                terms.append(self._name(found, since_first[index]))
                continue
            features = self.features(found, index, since_last[index], since_first[index])
            bits = sum(w * f for w, f in zip(attribute.weighing, features, strict=True))
            # Colleagues share an employer, a town and each other, so these cannot replace a name.
            terms.append(np.where(anchored | attribute.personal, bits, np.minimum(bits, 0)))
        start = np.where(anchored & bool(self._known.name_fields), 0.0, self._known.stranger)
        return [*terms, -self._known.per_year * self.gap(since_last), start]

    def gap(self, since_last: Floats) -> Floats:
        years: Floats = since_last.min(axis=0, initial=_LONGEST_GAP)
        return years

    def anchored(self, found: Comparison) -> Mask:
        """Where the two names can be one, or the records have no field for a name."""
        given, surname = found.names[2:4]
        agreed: Mask = (given != 0) & (surname == 1)
        return agreed | (not self._known.name_fields)

    def features(
        self, found: Comparison, index: int, since_last: Floats, since_first: Floats
    ) -> list[Floats]:
        attribute = self._known.attributes[index]
        unit = self._known.unit
        alike = np.maximum(found.similarity[index], 0)
        unlike = np.where(found.similarity[index] < 0, 0, (1 - alike) ** 2)
        if attribute.kind == "list":
            unlike *= alike == 0
        kept = 1 - decay_at(attribute.agreement, since_last, unit)
        chances = MISTAKES + (1 - MISTAKES) * np.array(attribute.disagreement)
        if attribute.kind == "list":
            chances = np.ones(1)
        return [
            kept * np.log2(1 + found.shared[index] / 2),
            kept * alike**2,
            unlike * decay_at(np.log2(chances).tolist(), since_first, unit),
            -unlike,
        ]

    def _name(self, found: Comparison, gaps: Floats) -> Floats:
        known = self._known
        rarity, slips, _, surname, correction = found.names
        changed = decay_at(known.attributes[0].disagreement, gaps, known.unit)
        renamed = np.where(surname == 0, np.log2(_SURNAME_MISTAKES + changed), 0)
        bits = slips + np.where(
            self.anchored(found),
            namesake_odds(known.namesake, known.per_bit, rarity) + correction + known.baseline,
            _GIVEN_ALONE * rarity + renamed,
        )
        return np.asarray(bits)
