"""Cleans records, gives their blocking keys and scores pairs of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from rapidfuzz import fuzz, process

from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.domain.weights import APART, CERTAIN, Indexes, Weights
from streamer.matching.model import Model


class Matcher:
    """Fills `stages.matcher.Matching` from a config and a model."""

    def __init__(self, config: Config, model: Model) -> None:
        self._names = list(config.fields)
        self._config = config.matching

    def clean(self, records: Sequence[Record]) -> list[Any]:
        return [
            [record.id.source if self._config.one_per_source else None]
            + [" ".join(str(record.fields.get(name, "")).lower().split()) for name in self._names]
            for record in records
        ]

    def prepare(self, profiles: Sequence[Any]) -> list[Any]:
        return list(profiles)

    def keys(self, prepared: Any) -> list[tuple[str, bytes]]:
        order = "".join(value[:2] for value in prepared[1:]).encode()
        return [(f"{i}:{v}", order) for i, v in enumerate(prepared[1:]) if len(v) > 4]

    def score(self, prepared: Sequence[Any], left: Indexes, right: Indexes) -> Weights:
        sources, *columns = (np.array(c, dtype=object) for c in zip(*prepared, strict=True))
        bits = np.full(len(left), -8.0)
        for column in columns:
            alike = process.cpdist(column[left], column[right], scorer=fuzz.ratio)
            present = column != ""
            bits += np.where(present[left] & present[right], np.where(alike > 80, 5, -2), 0)
        weights: Weights = np.rint(CERTAIN / (1 + np.exp2(-bits))).astype(np.int64)
        if self._config.one_per_source:
            weights[sources[left] == sources[right]] = APART
        return weights
