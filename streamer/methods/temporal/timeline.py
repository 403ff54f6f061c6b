"""A component's records in time order: all that a binding may know."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from streamer.domain.weights import APART, Weights
from streamer.methods.temporal.compare import Comparison, Floats
from streamer.methods.temporal.matcher import TemporalMatcher
from streamer.methods.temporal.profiles import Profile


class Timeline:
    """Records at one time keep the order given, and those with no time come last."""

    def __init__(
        self,
        matcher: TemporalMatcher,
        profiles: Sequence[Profile],
        weights: Weights,
        sizes: Weights,
    ) -> None:
        times = np.array([profile.time for profile in profiles])
        self.order = np.argsort(times, kind="stable")
        self.matcher = matcher
        self.profiles = [profiles[place] for place in self.order.tolist()]
        self.times = times[self.order]
        self.sizes = sizes[self.order]
        self.weights = weights[self.order][:, self.order]
        self.apart = self.weights == APART
        self.threshold = matcher.measure.threshold
        self.unit = matcher.knowledge.unit

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def decayed(self) -> Floats:
        return self.matcher.similarity(self.weights)

    @cached_property
    def undecayed(self) -> Floats:
        similarity = np.empty_like(self.decayed)
        for record in range(len(self)):
            found = self.against_earlier(record)
            no_gap = np.zeros_like(found.similarity)
            row = self.matcher.measure(found, no_gap, no_gap)
            similarity[record, :record] = similarity[:record, record] = row
        np.fill_diagonal(similarity, 1)
        return similarity

    def against_earlier(self, record: int) -> Comparison:
        start = record * (record - 1) // 2
        return Comparison(*(table[:, start : start + record] for table in self._compared))

    @cached_property
    def _compared(self) -> Comparison:
        return self.matcher.compare(self.profiles, *np.tril_indices(len(self), -1))
