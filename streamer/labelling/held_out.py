"""Scores each labelled pair with a correction that was learned without it: cross-validation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamer.domain.records import Record
from streamer.domain.weights import CERTAIN
from streamer.labelling.teacher import Known, Teacher

FOLDS = 5


class Trial(NamedTuple):
    a: Record
    b: Record
    match: bool
    probability: float


def held_out(teacher: Teacher, known: Known) -> list[Trial]:
    pool, regression = teacher.pool, teacher.regression
    answers = teacher.examples(known)
    examples = regression.examples(answers)
    folds = np.arange(len(answers.matches)) % FOLDS
    weights = np.zeros(len(folds), np.int64)
    for fold in range(FOLDS):
        held = folds == fold
        matcher = teacher.matcher(regression.correction(regression.fit(examples.only(~held))))
        weights[held] = matcher.score(pool.prepared, answers.left[held], answers.right[held])
    rows = zip(*(each.tolist() for each in (*answers, weights.clip(0) / CERTAIN)), strict=True)
    return [Trial(pool.records[a], pool.records[b], match, chance) for a, b, match, chance in rows]


def precision_and_recall(
    trials: Sequence[Trial], threshold: float
) -> tuple[float | None, float | None]:
    """Each is None if it would be a share of nothing."""
    claimed = [trial.match for trial in trials if trial.probability > threshold]
    matches = sum(trial.match for trial in trials)
    precision = sum(claimed) / len(claimed) if claimed else None
    recall = sum(claimed) / matches if matches else None
    return precision, recall


def worst_errors(trials: Sequence[Trial], threshold: float) -> list[Trial]:
    """The trials on the wrong side of the threshold, the furthest first."""
    wrong = [trial for trial in trials if (trial.probability > threshold) != trial.match]
    return sorted(wrong, key=lambda trial: -abs(trial.probability - trial.match))
