"""Learns a model from one sample of records, whose fields have their types."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from streamer.domain.config import Config
from streamer.domain.records import Record, RecordId
from streamer.matching.comparer import Comparer
from streamer.matching.digests import PLACEHOLDER_SPARE_BITS, digested, digests_of
from streamer.matching.evidence import tables_of
from streamer.matching.fields.base import Floats, Ints
from streamer.matching.matcher import Matcher
from streamer.matching.model import ColumnModel, Model
from streamer.matching.prepared import Prepared, profile_of
from streamer.matching.rarity import BIT
from streamer.matching.training import candidates, em, frequencies, structure
from streamer.matching.training.candidates import Pairs, decoded, distinct, encoded
from streamer.matching.weighing import Weigher

# Further copies of a record would only swamp the pairs that differ.
_MOST_COPIES = 3
_RANDOM_PAIRS = 40_000
_PAIRS_WITHIN = 100_000
_SURE = 0.9
_FEW_MATCHES = 200
_FIRST_ROUNDS, _LAST_ROUNDS = 6, 14


class Labels(NamedTuple):
    """What people have said: some records' entities, and whether some pairs match."""

    entities: Mapping[RecordId, str]
    pairs: Sequence[tuple[RecordId, RecordId, bool]]

    def entity(self, id: RecordId) -> str | None:
        """A label with no source applies to that id in any source."""
        return self.entities.get(id) or self.entities.get(RecordId("", id.id))

    def records(self) -> set[RecordId]:
        return {*self.entities, *(id for a, b, _ in self.pairs for id in (a, b))}


class Trainer:
    """`records` are a fair sample, and `extra` are labelled records from outside it."""

    def __init__(
        self,
        config: Config,
        model: Model,
        records: list[Record],
        extra: list[Record],
        labels: Labels,
    ) -> None:
        self.model = model
        matcher = Matcher(config, model)
        self.columns = matcher.columns
        self._profiles: list[Any] = []
        self._places: dict[RecordId, int] = {}
        self._add(matcher, records)
        self._sampled = len(self._profiles)
        self._add(matcher, extra)
        self._count = len(self._profiles)
        self._labels = labels
        self._named = any(c.type.role in ("given", "company", "title") for c in self.columns)
        self._one_per_source = len({profile[0] for profile in self._profiles}) > 1
        self._sources = _numbers([p[0] or (i,) for i, p in enumerate(self._profiles)])
        self._entities = _numbers([labels.entity(id) for id in self._places])
        self._keys = _numbers([profile[1] or None for profile in self._profiles])

    def _add(self, matcher: Matcher, records: list[Record]) -> None:
        copies: Counter[tuple[str, ...]] = Counter()
        for record, profile in zip(records, matcher.texts(records), strict=True):
            copies[profile] += 1
            if copies[profile] <= _MOST_COPIES:
                self._places[record.id] = len(self._profiles)
                self._profiles.append(profile)

    def texts(self, index: int) -> list[str]:
        return list(map(itemgetter(2 + index), self._profiles))

    def train(self) -> None:
        """Learn in two passes. The first finds entities, by which the second counts values."""
        worded = [self.texts(i) for i, c in enumerate(self.columns) if c.type.compare is None]
        self.model = replace(
            self.model, words=digested(frequencies.word_weights(worded, self._count))
        )
        copies = self._first_copies()
        comparer, prepared = self._count_values(copies)
        self.fragments = candidates.numbered_fragments(comparer, prepared)
        likely = distinct(
            np.concatenate(
                (
                    candidates.likely_pairs(self.fragments, self._sources, len(self.columns)),
                    *self._labelled(),
                )
            )
        )
        self._fit(comparer, prepared, likely, _FIRST_ROUNDS)

        sure = Pairs(*(side[self.chances > _SURE] for side in self.pairs))
        entities = candidates.rough_entities(sure, self._count)
        self.model = replace(self.model, swaps=structure.swaps(self.columns, prepared, *sure))
        self._blank_placeholders(entities)
        # With little to learn from, the first pass may not be sure even of copies.
        holders = entities[copies] if len(sure.left) < _FEW_MATCHES else entities
        comparer, prepared = self._count_values(holders)
        implied = candidates.pairs_within(entities, self._sources, _PAIRS_WITHIN)
        self._fit(comparer, prepared, distinct(np.concatenate((likely, implied))), _LAST_ROUNDS)
        self._calibrate()

    def _first_copies(self) -> Ints:
        """The place of each record's first copy. Copies may differ in a reference or a remark."""
        compared = []
        for index, column in enumerate(self.columns):
            filled = list(filter(None, texts := self.texts(index)))
            incidental = column.type.role == "context" or column.type.name == "identifier"
            if not incidental or len(set(filled)) < len(filled) or not self._named:
                compared.append(texts)
        rows = zip((profile[:2] for profile in self._profiles), *compared, strict=True)
        first: dict[object, int] = {}
        return np.array([first.setdefault(row, place) for place, row in enumerate(rows)], np.int64)

    def _calibrate(self) -> None:
        """Shift all odds to fit the labelled entities. Decisions are hard cases, so no guide."""
        left, right = (self._entities[side] for side in self.pairs)
        labelled = (left >= 0) & (right >= 0)
        if labelled.any() and not self._one_per_source:
            against = np.where(left == right, -1, 1)[labelled]
            odds = self.odds()[labelled].clip(-30, 30)
            # Each bit of shift must save more than a couple of wrong pairs.
            shift = min(
                np.arange(-6, 6.25, 0.25).tolist(),
                key=lambda s: (1 / (1 + np.exp2(-against * (odds + s)))).sum() + s * s,
            )
            self.model = replace(self.model, bias=shift)

    def odds(self) -> Floats:
        """The log2 odds of each pair that was learned from."""
        return Weigher(tables_of(self.columns, self.model)).weigh(self.seen.likely)[0] / BIT

    def _count_values(self, entities: Ints) -> tuple[Comparer, list[Prepared]]:
        learned: dict[str, ColumnModel] = {}
        for index, column in enumerate(self.columns):
            values = [text.replace(" ", "") for text in self.texts(index)]
            common, rarity = frequencies.rarities(column, values, entities)
            learned[column.name] = replace(
                column.learned(self.model), common=digested(common), rarity=rarity
            )
        self.model = replace(self.model, columns=learned)
        comparer = Comparer(self.columns, self.model)
        return comparer, list(map(comparer.preparer.prepare, map(profile_of, self._profiles)))

    def _blank_placeholders(self, entities: Ints) -> None:
        learned = dict(self.model.columns)
        for index, column in enumerate(self.columns):
            if found := frequencies.placeholders(column, self.texts(index), entities):
                digests = sorted(digests_of(found, PLACEHOLDER_SPARE_BITS))
                learned[column.name] = replace(learned[column.name], placeholders=digests)
                at = 2 + index
                self._profiles = [
                    (*p[:at], "", *p[at + 1 :]) if p[at] in found else p for p in self._profiles
                ]
        self.model = replace(self.model, columns=learned)

    def _decided(self) -> dict[int, bool]:
        places = self._places
        return {
            min(places[a], places[b]) * self._count + max(places[a], places[b]): same
            for a, b, same in self._labels.pairs
            if a in places and b in places and a != b
        }

    def _labelled(self) -> list[Ints]:
        found = [np.array(list(self._decided()), np.int64)]
        return found + [
            candidates.pairs_within(labels, self._sources, _PAIRS_WITHIN)
            for labels in (self._entities, self._keys)
            if labels.max() >= 0
        ]

    def _fit(self, comparer: Comparer, prepared: list[Prepared], likely: Ints, rounds: int) -> None:
        self.pairs = left, right = decoded(likely, self._count)
        sources = self._sources[: self._sampled]
        drawn = decoded(candidates.random_pairs(sources, _RANDOM_PAIRS), self._sampled)
        others = np.setdiff1d(encoded(*drawn, self._count), likely, assume_unique=True)
        labels = np.full(len(likely), -1)
        for known in (self._keys, self._entities):
            both = (known[left] >= 0) & (known[right] >= 0)
            labels[both] = (known[left] == known[right])[both]
        decided = self._decided()
        labels[np.searchsorted(likely, list(decided))] = list(decided.values())
        self.seen = em.Observed(
            self.pairs,
            comparer.compare(prepared, left, right),
            comparer.compare(prepared, *decoded(others, self._count)),
            (self._sampled**2 - int((np.bincount(sources) ** 2).sum())) // 2,
            labels,
            right < self._sampled,
            self._sources if self._one_per_source else None,
        )
        self.model, self.chances = em.fit(self.columns, self.model, self.seen, rounds)


def _numbers(values: Sequence[object]) -> Ints:
    """A number for each distinct value, and -1 for None."""
    numbers: dict[object, int] = {None: -1}
    return np.array([numbers.setdefault(value, len(numbers) - 1) for value in values], np.int64)
