"""Scores pairs of records by their decayed similarity."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from streamer.domain.config import Config
from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.records import Record
from streamer.domain.weights import APART, CERTAIN, Identity, Indexes, Weights
from streamer.matching.distinct import DistinctSources
from streamer.matching.fragments import packed_keys
from streamer.matching.matcher import Evidence, Matcher
from streamer.matching.model import Model
from streamer.methods.temporal.average import Average
from streamer.methods.temporal.compare import Comparer, Comparison, Floats
from streamer.methods.temporal.explain import likeness, reasons
from streamer.methods.temporal.keys import blocking_keys
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.lists import text_of
from streamer.methods.temporal.odds import Odds
from streamer.methods.temporal.profiles import Cleaner, Profile
from streamer.values.synonyms import respeller

_PAIRS_AT_ONCE = 20_000


class TemporalMatcher:
    """Fills `protocol.Matching`. A pair is an edge if it passes the measure's threshold."""

    def __init__(
        self, settings: TemporalConfig, knowledge: Knowledge, config: Config, model: Model
    ) -> None:
        self.knowledge = _timeless(knowledge) if settings.decay == "none" else knowledge
        self.compare = Comparer(self.knowledge)
        self.measure = (Odds if settings.similarity == "odds" else Average)(self.knowledge)
        self._time = settings.time
        self._dedupe = config.matching.dedupe
        plain = Matcher(config, model)
        self.canonical = plain.canonical
        self._cleaner = Cleaner(self.knowledge, settings, self.canonical, plain.date_orders)
        self._synonyms = {
            name: respeller(field.synonyms)
            for name, field in config.fields.items()
            if field.synonyms
        }
        # The plain matcher, left with nothing to compare, knows the settings that decide alone.
        self._rules = None
        has_rivals = DistinctSources(config, Model()).any_exclusive()
        if config.matching.key or has_rivals or not self._dedupe:
            keyed = {
                name: kind for name, kind in config.fields.items() if name == config.matching.key
            }
            self._rules = Matcher(config.model_copy(update={"fields": keyed}), Model())
        self.identity: Callable[[Any], Identity] | None = None
        if self._rules and (identity := self._rules.identity):
            self.identity = lambda profile: identity(profile.rules)

    def clean(self, records: Sequence[Record]) -> list[Any]:
        respelled = map(self._respelled, records) if self._synonyms else records
        cleaned = list(map(self._cleaner.clean, respelled))
        if self._rules:
            for profile, rules in zip(cleaned, self._rules.clean(records), strict=True):
                profile.append(rules)
        return cleaned

    def _respelled(self, record: Record) -> Record:
        """People's names are read here from their text, which `canonical` has not rewritten."""
        fields = dict(record.fields)
        for name in self._synonyms.keys() & fields.keys():
            respell = self._synonyms[name]
            value = fields[name]
            fields[name] = respell(value) if isinstance(value, str) else list(map(respell, value))
        return Record(record.id, fields)

    def prepare(self, profiles: Sequence[Any]) -> list[Profile]:
        if not self._rules:
            return list(map(self._cleaner.prepare, profiles))
        rules = self._rules.prepare([profile[3] for profile in profiles])
        return list(map(self._cleaner.prepare, profiles, rules))

    def keys(self, prepared: Profile) -> bytes:
        keys = packed_keys(blocking_keys(self.knowledge, prepared)) if self._dedupe else b""
        return keys + self._rules.keys(prepared.rules) if self._rules else keys

    def score(self, prepared: Sequence[Profile], left: Indexes, right: Indexes) -> Weights:
        weights = np.zeros(len(left), dtype=np.int64)
        for start in range(0, len(left) if self._dedupe else 0, _PAIRS_AT_ONCE):
            chunk = slice(start, start + _PAIRS_AT_ONCE)
            used = np.zeros(len(prepared), dtype=np.bool_)
            used[left[chunk]] = used[right[chunk]] = True
            rank = np.cumsum(used) - 1
            some = [prepared[place] for place in np.flatnonzero(used).tolist()]
            found, gaps = self.compared(some, rank[left[chunk]], rank[right[chunk]])
            weights[chunk] = self.weights(self.measure(found, gaps, gaps))
        if self._rules:
            ruled = self._rules.score([profile.rules for profile in prepared], left, right)
            weights = np.where((ruled == APART) | (ruled == CERTAIN), ruled, weights)
        return weights

    def levels(
        self, prepared: Sequence[Profile], left: Indexes, right: Indexes
    ) -> dict[str, list[str]]:
        attributes = self.knowledge.attributes
        if not len(left):
            return {attribute.name: [] for attribute in attributes}
        similarities = self.compare(prepared, left, right).similarity.tolist()
        return {
            attribute.name: [likeness(attribute, similarity) for similarity in row]
            for attribute, row in zip(attributes, similarities, strict=False)
        }

    def compared(
        self, profiles: Sequence[Profile], left: Indexes, right: Indexes
    ) -> tuple[Comparison, Floats]:
        """The pairs' comparison, and their gap once for each attribute. No time is no gap."""
        found = self.compare(profiles, left, right)
        times = np.array([profile.time for profile in profiles])
        gaps = np.nan_to_num(np.abs(times[left] - times[right]))
        return found, np.broadcast_to(gaps, found.similarity.shape)

    def weights(self, similarity: Floats) -> Weights:
        """Stretched so that the threshold is one half. Only a trusted key is ever certain."""
        stretched = np.interp(similarity, [0, self.measure.threshold, 1], [0, CERTAIN / 2, CERTAIN])
        weights: Weights = np.minimum(np.rint(stretched), CERTAIN - 1).astype(np.int64)
        return weights

    def similarity(self, weights: Weights) -> Floats:
        """The inverse of `weights`."""
        return np.interp(weights, [0, CERTAIN / 2, CERTAIN], [0, self.measure.threshold, 1])

    def explain(self, a: Record, b: Record) -> list[Evidence]:
        """Each field's evidence, with how likely a change is over the gap."""
        profiles = self.prepare(self.clean([a, b]))
        pair = np.array([0]), np.array([1])
        weight = int(self.score(profiles, *pair)[0])
        if self._rules and (weight in (APART, CERTAIN) or not self._dedupe):
            return self._rules.explain(a, b)
        found, gaps = self.compared(profiles, *pair)
        timed = not any(math.isnan(profile.time) for profile in profiles)
        rows = []
        for fields, level, bits in reasons(self.knowledge, found, gaps, timed, self._time or ""):
            left, right = (
                " ".join(filter(None, (text_of(r.fields.get(f)) for f in fields))) for r in (a, b)
            )
            rows.append(Evidence(" + ".join(fields) or "prior", left, right, level, bits))
        if isinstance(self.measure, Average):
            rest = math.log2(max(weight, 1) / (CERTAIN - weight)) - sum(row.weight for row in rows)
            level = f"the decayed average is {self.measure(found, gaps, gaps)[0]:.2f}"
            rows.append(Evidence("correction", "", "", level, rest))
        return rows


def _timeless(knowledge: Knowledge) -> Knowledge:
    attributes = [replace(a, agreement=[0.0], disagreement=[0.0]) for a in knowledge.attributes]
    return replace(knowledge, attributes=attributes, per_year=0.0)
