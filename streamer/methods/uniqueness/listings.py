"""Records as the paper sees them, and its pre-processing, which decides the components."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz import fuzz

from streamer.domain.config import Config
from streamer.domain.config.fusion import FusionConfig
from streamer.domain.records import Fields, Record
from streamer.domain.weights import APART, CERTAIN, EVEN, Identity, Indexes, Weights
from streamer.matching.digests import Digests
from streamer.matching.fragments import packed_keys
from streamer.matching.matcher import Evidence, Matcher
from streamer.matching.model import Model
from streamer.methods.fusion.claims import EXACT_TYPES, as_text
from streamer.methods.fusion.values.texts import words_of
from streamer.methods.uniqueness.similarity import LEAST_SIMILARITY

# The weight of a pair that only deserves a look from the solver.
CONSIDERED = EVEN + 1
_MAX_VALUES = 8
_MAX_CHARACTERS = 200


class Listing(NamedTuple):
    """A record's profile. Its source is part of it, since the solver counts sources."""

    base: Any
    source: str
    name: str
    # The compared fields that are not unique, which join the name in a super-identifier.
    details: tuple[str, ...]
    # The values of each unique column.
    values: tuple[tuple[str, ...], ...]


class ListingMatcher:
    """The learned matcher's edges, and more wherever a wrong value may be hiding a match.

    `common_names` has the digests of names too widespread to bring records together by themselves.
    """

    def __init__(
        self, settings: FusionConfig, common_names: Collection[str], config: Config, model: Model
    ) -> None:
        self._base = Matcher(config, model)
        self._settings = settings
        self._common = Digests.of(common_names)
        types = {name: field.type for name, field in config.fields.items()}
        roles = {*settings.unique, *settings.identifier}
        self._details = sorted(
            n for n, kind in types.items() if n not in roles and kind != "ignore"
        )
        self.exact = [types.get(name) in EXACT_TYPES for name in settings.unique]
        self.sources = self._base.sources
        self.identity: Callable[[Any], Identity] | None = None
        identity = self._base.identity
        if identity:
            self.identity = lambda listing: identity(listing.base)

    def canonical(self, field: str, value: str) -> str:
        return self._base.canonical(field, value)

    def name_of(self, fields: Fields) -> str:
        """The identifier. It keeps words such as "Inc", which tell short names apart."""
        given = ((name, as_text(fields.get(name, ""))) for name in self._settings.identifier)
        real = " ".join(text for name, text in given if self.canonical(name, text))
        return " ".join(words_of(real[:_MAX_CHARACTERS]))

    def values_of(self, fields: Fields) -> list[list[str]]:
        found = []
        for name in self._settings.unique:
            items = as_text(fields.get(name, "")).split(";")
            forms = {self.canonical(name, item)[:_MAX_CHARACTERS] for item in items}
            found.append(sorted(forms - {""})[:_MAX_VALUES])
        return found

    def clean(self, records: Sequence[Record]) -> list[Any]:
        settled = map(self._base.date_orders.settled, records)
        return [
            [
                base,
                record.id.source,
                self.name_of(fields),
                self._details_of(fields),
                self.values_of(fields),
            ]
            for base, record, fields in zip(
                self._base.clean(records), records, settled, strict=True
            )
        ]

    def _details_of(self, fields: Fields) -> list[str]:
        texts = ((name, as_text(fields.get(name, ""))) for name in self._details)
        return [self.canonical(name, text)[:_MAX_CHARACTERS] for name, text in texts]

    def prepare(self, profiles: Sequence[Any]) -> list[Listing]:
        bases = self._base.prepare([profile[0] for profile in profiles])
        return [
            Listing(base, source, name, tuple(details), tuple(map(tuple, values)))
            for base, (_, source, name, details, values) in zip(bases, profiles, strict=True)
        ]

    def keys(self, prepared: Listing) -> bytes:
        keys = [
            (f"unique{column}:{value}", prepared.name.encode())
            for column, values in enumerate(prepared.values)
            for value in values
        ]
        if prepared.name:
            order = "".join(value[-3:] for values in prepared.values for value in values)
            keys.append((f"identifier:{prepared.name}", order.encode()))
        return self._base.keys(prepared.base) + packed_keys(keys)

    def score(self, prepared: Sequence[Listing], left: Indexes, right: Indexes) -> Weights:
        weights = self._base.score([listing.base for listing in prepared], left, right)
        weak = np.flatnonzero((weights <= EVEN) & (weights != APART))
        pairs = zip(left[weak].tolist(), right[weak].tolist(), strict=True)
        considered = [self._grounds(prepared[a], prepared[b]) != "" for a, b in pairs]
        weights[weak[np.array(considered, dtype=np.bool_)]] = CONSIDERED
        return weights

    def levels(
        self, prepared: Sequence[Listing], left: Indexes, right: Indexes
    ) -> dict[str, list[str]]:
        return self._base.levels([listing.base for listing in prepared], left, right)

    def _grounds(self, a: Listing, b: Listing) -> str:
        """Why the solver should see these two together, if it should."""
        if a.name and a.name == b.name and a.name not in self._common:
            return "the same identifier"
        shared = sum(not set(x).isdisjoint(y) for x, y in zip(a.values, b.values, strict=True))
        if not shared:
            return ""
        if shared > 1:
            return "two unique values in common"
        if not (a.name and b.name):
            return "a unique value in common, and no identifier"
        alike = fuzz.token_sort_ratio(a.name, b.name) >= 100 * LEAST_SIMILARITY
        return "a unique value in common, and similar identifiers" if alike else ""

    def explain(self, a: Record, b: Record) -> list[Evidence]:
        """The learned matcher's evidence, raised to even odds if the solver is to decide."""
        rows = self._base.explain(a, b)
        one, other = self.prepare(self.clean([a, b]))
        if self.score([one, other], np.array([0]), np.array([1]))[0] == CONSIDERED:
            level = f"{self._grounds(one, other)}: the sources' associations decide"
            odds = float(np.log2(CONSIDERED / (CERTAIN - CONSIDERED)))
            rows.append(Evidence("unique", "", "", level, odds - sum(row.weight for row in rows)))
        return rows
