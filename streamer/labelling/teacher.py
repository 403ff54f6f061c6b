"""Turns what people say of some records into a corrected model, and into the next questions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from streamer.domain.accuracy import accuracy
from streamer.domain.config import Config
from streamer.domain.records import Record, RecordId
from streamer.domain.threshold import Threshold
from streamer.domain.weights import APART, Weights
from streamer.labelling.following import entities, followed
from streamer.labelling.pool import Answers, Pool
from streamer.labelling.questions import next_questions
from streamer.labelling.regression import Regression
from streamer.matching.correction import Correction, without_correction
from streamer.matching.corrector import fingerprint
from streamer.matching.fields.base import Floats, Ints
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model
from streamer.matching.training.rows import numbered

# Two records, and whether they match.
Judged: TypeAlias = tuple[RecordId, RecordId, bool]

_MOST_IMPLIED_ANSWERS = 5000
# With true clusters to check against, these shares of the correction are tried.
_SHARES = (0.0, 0.5, 1.0)


class Known(NamedTuple):
    """All that people have said. Whatever is about a record that is not here is passed over."""

    answers: Collection[Judged] = ()
    # These bind their own records already, and can be undone, so they teach only the weights.
    decisions: Collection[Judged] = ()
    # The true cluster of some records.
    clusters: Mapping[RecordId, str] = {}


class Teacher:
    """Any correction that `model` has already is set aside."""

    def __init__(self, config: Config, model: Model, records: Sequence[Record]) -> None:
        self._config = config
        self._model = without_correction(model)
        self.pool = Pool(Matcher(config, self._model), records, config.matching.window)
        self.regression = Regression(self.pool)

    def corrected(self, known: Known) -> Model:
        correction = self.regression.correction(self._fit(known))
        answers = self._about_nodes(known.answers)
        if known.answers:
            clusters = self._clusters(self._weights(correction), answers)
            fingerprints = sorted(
                sorted(f"{fingerprint(self.pool.prepared[node]):016x}" for node in nodes)
                for nodes in entities(self.pool, clusters, answers)
            )
            correction = replace(correction, entities=fingerprints)
        return correction.added_to(self._model)

    def questions(
        self, known: Known, passed: Collection[tuple[RecordId, RecordId]], count: int
    ) -> list[tuple[Record, Record]]:
        """The worthiest pairs that were neither judged nor `passed` over."""
        weights = self._weights(self.regression.correction(self._fit(known)))
        answers = self._about_nodes([*known.answers, *known.decisions])
        unsure = [(a, b, False) for a, b in passed]
        asked = self._about_nodes([*known.answers, *known.decisions, *unsure])
        clusters = self._clusters(weights, answers)
        pairs = next_questions(self.pool, weights, clusters, answers, asked, count)
        return [(self.pool.records[a], self.pool.records[b]) for a, b in pairs]

    def matcher(self, correction: Correction) -> Matcher:
        return Matcher(self._config, correction.added_to(self._model))

    def examples(self, known: Known) -> Answers:
        """The pairs that the weights are learned from."""
        judged = self._about_nodes([*known.answers, *known.decisions])
        if not known.clusters:
            return judged
        truth = self._truth(known)
        left, right = self.pool.pairs
        usable = (truth[left] >= 0) & (truth[right] >= 0) & (self.pool.uncorrected != APART)
        places = np.flatnonzero(usable)
        places = places[:: len(places) // _MOST_IMPLIED_ANSWERS + 1]
        implied = left[places], right[places], truth[left[places]] == truth[right[places]]
        return Answers._make(map(np.concatenate, zip(judged, implied, strict=True)))

    def _fit(self, known: Known) -> Floats:
        weights = self.regression.fit(self.regression.examples(self.examples(known)))
        if not known.clusters:
            return weights
        truth = self._truth(known)
        labelled = truth >= 0

        def f1(tried: Floats) -> float:
            found = self.pool.clusters(self._weights(self.regression.correction(tried)))
            both = zip(found[labelled].tolist(), truth[labelled].tolist(), strict=True)
            return accuracy(both).pairwise.f1 if labelled.any() else 0

        return max((share * weights for share in _SHARES), key=f1)

    def _truth(self, known: Known) -> Ints:
        return numbered([known.clusters.get(record.id) for record in self.pool.records])

    def _about_nodes(self, judged: Collection[Judged]) -> Answers:
        """In an order that does not depend on the given one."""
        nodes = self.pool.node_of
        rows = {
            (*sorted((nodes[a], nodes[b])), match)
            for a, b, match in judged
            if a in nodes and b in nodes
        }
        left, right, matches = np.array(sorted(rows), np.int64).reshape(-1, 3).T.copy()
        return Answers(left, right, matches > 0)

    def _weights(self, correction: Correction) -> Weights:
        threshold = Threshold(self._config.matching.threshold)
        return threshold.shifted(self.pool.weights(self.matcher(correction)))

    def _clusters(self, weights: Weights, answers: Answers) -> Ints:
        return followed(self.pool, weights, self.pool.clusters(weights), answers)
