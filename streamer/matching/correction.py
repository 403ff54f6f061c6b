"""What people's answers add to a model's odds. `streamer/labelling` learns it.

It has two parts, and both leave a score a pure function of two records:

- *Weights* move every pair's log odds: by a bias, by a share of the model's own odds, and by each
  column's level and measures. They are integers, so their sum is the same on any machine.
- *Entities* are the clusters that were asked about, as the answers left them. Two records of one
  such entity match, and two of different ones do not. A record is known by a hash of all its
  cleaned values, so one that is new or edited is judged by the weights alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from streamer.matching.columns import Column
from streamer.matching.corrector import MEASURES, Corrector
from streamer.matching.model import Model

_SECTION = "answers"


@dataclass(frozen=True)
class Correction:
    """Biases and levels are in 64ths of a bit. Other weights multiply a measure, in 1,024ths."""

    bias: int = 0
    # The weight of the model's own odds, beyond the whole that they already count for.
    slope: int = 0
    # By column, then by the name of a level or a measure. Whatever is absent weighs nothing.
    levels: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    measures: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    # The hexadecimal fingerprints of each entity's records.
    entities: Sequence[Sequence[str]] = ()

    @classmethod
    def of(cls, model: Model) -> "Correction | None":
        section = model.sections.get(_SECTION)
        return cls(**section) if section else None

    def added_to(self, model: Model) -> Model:
        return replace(model, sections={**model.sections, _SECTION: asdict(self)})


def without_correction(model: Model) -> Model:
    sections = {name: section for name, section in model.sections.items() if name != _SECTION}
    return replace(model, sections=sections)


def corrector_of(columns: Sequence[Column], model: Model) -> Corrector | None:
    correction = Correction.of(model)
    if correction is None or not columns:
        return None
    by_level = np.zeros((len(columns), max(len(column.levels) for column in columns)), np.int64)
    by_measure = [correction.slope]
    for index, column in enumerate(columns):
        levels = correction.levels.get(column.name, {})
        by_level[index, : len(column.levels)] = [levels.get(each.name, 0) for each in column.levels]
        measures = correction.measures.get(column.name, {})
        by_measure += [measures.get(name, 0) for name in MEASURES]
    entities = {
        int(fingerprint, 16): number
        for number, fingerprints in enumerate(correction.entities, 1)
        for fingerprint in fingerprints
    }
    return Corrector(correction.bias, by_level, np.array(by_measure), entities)
