"""Sets records against a list, such as one of sanctioned people."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from streamer.domain.records import RecordId
from streamer.matching.columns import as_text
from streamer.queries.relations.candidates import across
from streamer.queries.relations.findings import (
    POSSIBLE_MATCH,
    SHARED,
    Finding,
    likeliest_pairs,
    possible_match,
    shared_values,
)
from streamer.queries.relations.population import Population
from streamer.queries.relations.possible import Judge
from streamer.stages.engine import Engine

MATCH = "match"
KINDS = (MATCH, POSSIBLE_MATCH, SHARED)
# The field types that name a record, best first. Those in one tuple are read together.
_NAMING = (("name",), ("given_name", "middle_name", "surname"), ("company",), ("title",))


class Alert(NamedTuple):
    record: RecordId
    name: str
    entry: RecordId
    entry_name: str
    kind: str
    probability: float
    fields: tuple[str, ...]
    reason: str


class Screening:
    """What is found of one record holds for its whole cluster, so duplicates are flagged alike."""

    def __init__(self, engine: Engine, is_listed: Callable[[RecordId], bool]) -> None:
        self._population = population = Population(engine)
        self._judge = Judge(population, namesakes=True)
        specimens = population.specimens
        self._listed = np.array([is_listed(one.record.id) for one in specimens], np.bool_)
        # The places of each cluster's records, and those of its entries.
        self._records: dict[str, list[int]] = {}
        self._entries: dict[str, list[int]] = {}
        for place, specimen in enumerate(specimens):
            side = self._entries if self._listed[place] else self._records
            side.setdefault(specimen.cluster, []).append(place)

    def alerts(self) -> list[Alert]:
        """One for each record and entry, of the strongest kind that fits, strongest first."""
        found: dict[tuple[int, int], Finding] = {}
        for finding in (*self._matches(), *self._possible_matches(), *self._shared()):
            found.setdefault((finding.one, finding.other), finding)
        specimens = self._population.specimens
        alerts = [
            Alert(record, self._name(one), entry, self._name(other), kind, chance, fields, reason)
            for one, other, kind, chance, fields, reason in found.values()
            for record, entry in product(specimens[one].copies, specimens[other].copies)
        ]
        return sorted(
            alerts, key=lambda a: (KINDS.index(a.kind), -a.probability, a.record, a.entry)
        )

    def _matches(self) -> Iterator[Finding]:
        pairs = [
            pair
            for cluster, entries in self._entries.items()
            for pair in product(self._records.get(cluster, ()), entries)
        ]
        for (one, other), chance in zip(pairs, self._judge.probabilities(pairs), strict=True):
            fields, levels = self._judge.compared(one, other)
            yield Finding(one, other, MATCH, chance, fields, f"one entity ({levels})")

    def _possible_matches(self) -> Iterator[Finding]:
        population = self._population
        pairs = list(self._judge.possible(*across(population, self._listed)))
        # A record's own evidence is shown before any that its duplicates have.
        for pair in pairs:
            yield possible_match(self._judge, pair)
        for pair in likeliest_pairs(population, pairs):
            yield from self._spread(possible_match(self._judge, pair))

    def _shared(self) -> Iterator[Finding]:
        for finding in shared_values(self._population, self._judge, self._entries.keys()):
            yield from self._spread(finding)

    def _spread(self, finding: Finding) -> Iterator[Finding]:
        """The finding for each record of one of its clusters, with each entry of the other."""
        specimens = self._population.specimens
        for ours, theirs in ((finding.one, finding.other), (finding.other, finding.one)):
            records = self._records.get(specimens[ours].cluster, ())
            entries = self._entries.get(specimens[theirs].cluster, ())
            for record, entry in product(records, entries):
                others = [place for place in (ours, theirs) if place not in (record, entry)]
                through = " and ".join(str(specimens[place].record.id) for place in others)
                reason = f"through {through}: {finding.reason}" if others else finding.reason
                yield finding._replace(one=record, other=entry, reason=reason)

    def _name(self, place: int) -> str:
        fields = self._population.specimens[place].record.fields
        typed = self._population.config.fields
        for kinds in _NAMING:
            names = [name for kind in kinds for name in typed if typed[name].type == kind]
            if words := [as_text(fields[name]) for name in names if fields.get(name)]:
                return " ".join(words)
        return ""
