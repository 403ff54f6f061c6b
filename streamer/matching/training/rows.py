"""The records that a model is learned from, cleaned, with what is known of them beforehand."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from streamer.domain.records import Record, RecordId
from streamer.matching.fields.base import Ints, Mask
from streamer.matching.matcher import Matcher
from streamer.matching.training.candidates import decoded, pairs_within

# Further copies of a record would only swamp the pairs that differ.
_MOST_COPIES_IN_A_SOURCE = 3
_MOST_COPIES = 8
_MOST_LABELLED_PAIRS = 100_000
# A profile's source and trusted key come before its columns.
_LEADING = 2


class Labels(NamedTuple):
    """What people have said: some records' entities, and whether some pairs match."""

    entities: Mapping[RecordId, str]
    pairs: Sequence[tuple[RecordId, RecordId, bool]]

    def entity(self, id: RecordId) -> str | None:
        """A label with no source applies to that id in any source."""
        return self.entities.get(id) or self.entities.get(RecordId("", id.id))

    def records(self) -> set[RecordId]:
        return {*self.entities, *(id for a, b, _ in self.pairs for id in (a, b))}


class Rows:
    """`records` are a fair sample, and `extra` are labelled records from outside it.

    A row is known by its place. Those of the sample come first.
    """

    def __init__(
        self, matcher: Matcher, records: list[Record], extra: list[Record], labels: Labels
    ) -> None:
        self.profiles: list[tuple[str, ...]] = []
        self._places: dict[RecordId, int] = {}
        self._add(matcher, records)
        self.sampled = len(self.profiles)
        self._add(matcher, extra)
        self.count = len(self.profiles)
        self.source_names = sorted({id.source for id in self._places})
        numbers = {name: number for number, name in enumerate(self.source_names)}
        self.sources: Ints = np.array([numbers[id.source] for id in self._places], np.int64)
        # A number for each row's labelled entity, and for its trusted key. -1 is none.
        self.entities = numbered([labels.entity(id) for id in self._places])
        self.keys = numbered([profile[1] or None for profile in self.profiles])
        self._judged = labels.pairs

    def _add(self, matcher: Matcher, records: list[Record]) -> None:
        copies: Counter[object] = Counter()
        for record, profile in zip(records, matcher.texts(records), strict=True):
            in_source = record.id.source, profile
            if copies[in_source] < _MOST_COPIES_IN_A_SOURCE and copies[profile] < _MOST_COPIES:
                copies[in_source] += 1
                copies[profile] += 1
                self._places[record.id] = len(self.profiles)
                self.profiles.append(profile)

    def texts(self, column: int) -> list[str]:
        return [profile[_LEADING + column] for profile in self.profiles]

    def blank(self, column: int, values: Collection[str]) -> None:
        """Take these values out of a column."""
        at = _LEADING + column
        for place, profile in enumerate(self.profiles):
            kept = ";".join([item for item in profile[at].split(";") if item not in values])
            if kept != profile[at]:
                self.profiles[place] = (*profile[:at], kept, *profile[at + 1 :])

    def rivalries(self, distinct: Mask) -> Ints:
        """A number for each row, which is equal for rows of one of the `distinct` sources."""
        own = len(self.source_names) + np.arange(self.count)
        return np.where(distinct[self.sources], self.sources, own)

    def judged(self) -> dict[int, bool]:
        """Whether each pair that a person has judged matches. A pair is one number."""
        places = self._places
        return {
            min(places[a], places[b]) * self.count + max(places[a], places[b]): same
            for a, b, same in self._judged
            if a in places and b in places and a != b
        }

    def labelled_pairs(self, rivalries: Ints) -> list[Ints]:
        """The pairs that were judged, or share a label or a trusted key."""
        found: list[Ints] = [np.array(list(self.judged()), np.int64)]
        return found + [
            pairs_within(labels, rivalries, _MOST_LABELLED_PAIRS)
            for labels in (self.entities, self.keys)
            if labels.max() >= 0
        ]

    def labels_of(self, pairs: Ints) -> Ints:
        """For sorted pairs, which hold the judged ones: 1 or 0 where it is known, and else -1."""
        left, right = decoded(pairs, self.count)
        labels = np.full(len(pairs), -1)
        for known in (self.keys, self.entities):
            both = (known[left] >= 0) & (known[right] >= 0)
            labels[both] = (known[left] == known[right])[both]
        judged = self.judged()
        labels[np.searchsorted(pairs, list(judged))] = list(judged.values())
        return labels


def numbered(values: Sequence[object]) -> Ints:
    """A number for each distinct value, and -1 for None."""
    numbers: dict[object, int] = {None: -1}
    return np.array([numbers.setdefault(value, len(numbers) - 1) for value in values], np.int64)
