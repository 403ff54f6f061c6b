"""How close a clustering is to the truth."""

from collections import Counter
from collections.abc import Hashable, Iterable
from math import comb
from typing import NamedTuple


class Score(NamedTuple):
    precision: float
    recall: float

    @property
    def f1(self) -> float:
        total = self.precision + self.recall
        return 2 * self.precision * self.recall / total if total else 0.0


class Accuracy(NamedTuple):
    records: int
    pairwise: Score
    b_cubed: Score


def accuracy(labels: Iterable[tuple[Hashable, Hashable]]) -> Accuracy:
    """Score records given as (found cluster, true cluster). With no pair to get wrong, it is 1."""
    both = Counter(labels)
    found: Counter[Hashable] = Counter()
    true: Counter[Hashable] = Counter()
    for (cluster, entity), count in both.items():
        found[cluster] += count
        true[entity] += count
    right, claimed, real = (sum(comb(n, 2) for n in c.values()) for c in (both, found, true))
    records = both.total()
    precise = sum(count**2 / found[cluster] for (cluster, _), count in both.items())
    recalled = sum(count**2 / true[entity] for (_, entity), count in both.items())
    return Accuracy(
        records,
        Score(right / claimed if claimed else 1.0, right / real if real else 1.0),
        Score(precise / records, recalled / records) if records else Score(1.0, 1.0),
    )
