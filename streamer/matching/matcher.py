"""Cleans records, gives their blocking keys and scores pairs of them."""

import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.domain.weights import APART, CERTAIN, Indexes, Weights
from streamer.matching.columns import as_text, plan_columns, typed_fields
from streamer.matching.comparer import BIT, Comparer, Prepared
from streamer.matching.evidence import Scales, as_weights
from streamer.matching.keys import Blocker
from streamer.matching.model import Model
from streamer.matching.text import is_filler, plain, squeezed

# What `explain` shows for a setting that decides alone.
DECISIVE = 1000.0
# Arrays of this many pairs stay in the processor's cache.
_PAIRS_AT_ONCE = 20_000


class Evidence(NamedTuple):
    """One reason for or against a match. A pair's weights add up to its log2 odds."""

    field: str
    left: str
    right: str
    level: str
    weight: float


class Matcher:
    """Fills `stages.matcher.Matching` from a config and a model.

    A profile is the record's source if that matters, its trusted key, then each column's value.
    """

    def __init__(self, config: Config, model: Model) -> None:
        self._config = config.matching
        self._id_column = config.records.id
        self._fields = typed_fields(config)
        self.columns = plan_columns(config, model)
        self._learned = {column.name: column.learned(model) for column in self.columns}
        self.comparer = Comparer(self.columns, model)
        self.scales = Scales(self.columns, model)
        self.blocker = Blocker(self.comparer, model.rules)

    def clean(self, records: Sequence[Record]) -> list[Any]:
        reads = [column.read for column in self.columns]
        sourced, keyed = self._config.one_per_source, self._config.key
        return [
            [
                record.id.source if sourced else "",
                self._trusted_key(record, keyed) if keyed else "",
                *[read(record.fields) for read in reads],
            ]
            for record in records
        ]

    def prepare(self, profiles: Sequence[Any]) -> list[Any]:
        return list(map(self.comparer.prepare, profiles))

    def keys(self, prepared: Prepared) -> list[tuple[str, bytes]]:
        if not self._config.dedupe:
            return []
        keys = self.blocker.keys(prepared)
        return [*keys, (f"={prepared.key}", b"")] if prepared.key else keys

    def score(self, prepared: Sequence[Prepared], left: Indexes, right: Indexes) -> Weights:
        weights = np.zeros(len(left), dtype=np.int64)
        if not (self._config.dedupe and len(left)):
            return weights
        undecided = np.ones(len(left), dtype=np.bool_)
        if self._config.key:
            one, other = _numbered([record.key for record in prepared], left, right)
            undecided = (one == 0) | (other == 0)
            weights[~undecided] = np.where(one == other, CERTAIN, APART)[~undecided]
        if self._config.one_per_source:
            one, other = _numbered([record.source for record in prepared], left, right)
            rivals = (one == other) & (one > 0)
            weights[rivals] = APART
            undecided &= ~rivals
        pairs = np.flatnonzero(undecided)
        if not (self.columns and len(pairs)):
            return weights
        table = self.comparer.table(prepared)
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            chunk = pairs[start : start + _PAIRS_AT_ONCE]
            found = self.comparer.compare(table, left[chunk], right[chunk])
            weights[chunk] = as_weights(self.scales.odds(found))
        return weights

    def canonical(self, field: str, value: str) -> str:
        """The form in which two spellings of a value are equal. "" is a blank or a placeholder."""
        typed = self._fields.get(field)
        cleaned = typed.canonical(value) if typed else plain(value)
        learned = self._learned.get(field)
        return "" if learned and cleaned in learned.placeholders else cleaned

    def explain(self, a: Record, b: Record) -> list[Evidence]:
        """The prior, each column's evidence, and any correction."""
        one, other = self.prepare(self.clean([a, b]))
        if not self._config.dedupe:
            return [Evidence("matching.dedupe", "", "", "each record is its own entity", -DECISIVE)]
        if one.source and one.source == other.source:
            return [
                Evidence("source", one.source, other.source, "one record per source", -DECISIVE)
            ]
        if self._config.key and one.key and other.key:
            level, sign = ("same", 1) if one.key == other.key else ("different", -1)
            shown = (self._config.key, one.key, other.key)
            return [Evidence(*shown, f"{level} trusted key", sign * DECISIVE)]
        rows = [
            Evidence("prior", "", "", "two records at random", int(self.scales.priors[0]) / BIT)
        ]
        if not self.columns:
            return rows
        found = self.comparer.compare(
            self.comparer.table([one, other]), np.array([0]), np.array([1])
        )
        evidence = self.scales.columns(found)
        weights = evidence[:, 0].tolist()
        for index, column in enumerate(self.columns):
            left, right = (
                as_text(record.fields.get(column.name)) or prepared.texts[index]
                for record, prepared in ((a, one), (b, other))
            )
            level = column.levels[found.levels[index, 0]].name
            if left or right or column.name in column.fields:
                rows.append(Evidence(column.name, left, right, level, weights[index] / BIT))
        if relief := int(self.scales.relocation(evidence)[0]):
            rows.append(Evidence("correction", "", "", "could have moved", relief / BIT))
        unrelated, *others = self.scales.alternatives(found, evidence)[:, 0].tolist()
        if correction := int(self.scales.odds(found)[0]) - unrelated:
            likeliest = self.scales.kinds[others.index(min(others))].name
            rows.append(Evidence("correction", "", "", f"could be {likeliest}", correction / BIT))
        return rows

    def _trusted_key(self, record: Record, name: str) -> str:
        """Only case and outer spaces are forgiven: "1-23" is not "12-3"."""
        value = as_text(record.fields.get(name, record.id.id if name == self._id_column else ""))
        bare, typed = squeezed(value), self._fields.get(name)
        if not bare or (len(bare) > 3 and is_filler(bare)) or (typed and typed.is_listed(value)):
            return ""
        return unicodedata.normalize("NFKC", value).strip().casefold()


def _numbered(texts: list[str], left: Indexes, right: Indexes) -> tuple[Indexes, Indexes]:
    """A number for the text at each end of the pairs, which is 0 for no text."""
    numbers = {"": 0}
    found = np.array([numbers.setdefault(text, len(numbers)) for text in texts])
    return found[left], found[right]
