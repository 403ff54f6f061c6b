"""One spelling that stands for several values: appendix C of the paper.

The paper lets such a spelling match several entities. Here a record must go to one, so the records
of one identifier are split where two more columns disagree than there are unique values in common.
One disagreement may be an error or an exception, and a value that another entity owns is an error.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz

from streamer.domain.weights import Weights
from streamer.methods.connected import connected
from streamer.methods.uniqueness.graph import ValueGraph
from streamer.methods.uniqueness.linkage import Linkage
from streamer.methods.uniqueness.listings import CONSIDERED, Listing

_ALIKE = 85
_MARGIN = 2


class _Bundle(NamedTuple):
    """Records that surely belong together."""

    records: list[int]
    # Their unique values, but for other entities'.
    values: set[int]
    # What they hold in each column of the super-identifier, the name first.
    columns: list[set[str]]
    # Whether all their unique values are other entities'.
    confused: bool


class Namesakes:
    """Records go by their place in `listings`, and `held` gives each one's nodes."""

    def __init__(
        self,
        graph: ValueGraph,
        linkage: Linkage,
        listings: Sequence[Listing],
        held: Sequence[Sequence[int]],
        weights: Weights,
    ) -> None:
        self._attribute = graph.attribute
        self._entities = linkage.entities
        self._listings = listings
        self._matches = weights > CONSIDERED
        self._values = [{linkage.value_of[n] for n in own if graph.attribute[n]} for own in held]
        self._owned = {value for values in linkage.entities.values() for value in values}

    def split(self, entity: int | None, records: list[int]) -> list[list[int]]:
        """The entities among the records of one identifier, or of none."""
        first: dict[tuple[str, int], int] = {}
        ties = [
            (first.setdefault((self._listings[record].name, value), record), record)
            for record in records
            for value in self._values[record]
        ]
        matches = np.argwhere(self._matches[np.ix_(records, records)]).tolist()
        groups = connected(records, [*ties, *((records[a], records[b]) for a, b in matches)])
        if entity is None or len(groups) == 1:
            return groups
        foreign = self._owned.difference(self._entities[entity])
        bundles = (self._bundle(group, foreign) for group in groups)
        entities: list[_Bundle] = []
        for bundle in sorted(bundles, key=lambda one: (not one.values, -len(one.records))):
            margins = [self._margin(bundle, home) for home in entities]
            if min(margins, default=_MARGIN) < _MARGIN:
                place = margins.index(min(margins))
                entities[place] = self._bundle(entities[place].records + bundle.records, foreign)
            else:
                entities.append(bundle)
        return [sorted(bundle.records) for bundle in entities]

    def _bundle(self, records: list[int], foreign: set[int]) -> _Bundle:
        values = {value for record in records for value in self._values[record]}
        rows = ((self._listings[r].name, *self._listings[r].details) for r in records)
        columns = [set(column) - {""} for column in zip(*rows, strict=True)]
        return _Bundle(records, values - foreign, columns, bool(values) and values <= foreign)

    def _margin(self, one: _Bundle, other: _Bundle) -> int:
        """The columns in which the two have nothing alike, less the unique ones that agree."""
        if one.confused and not one.columns[0].isdisjoint(other.columns[0]):
            return 0
        ours, theirs, agreeing = (
            {self._attribute[value] for value in values}
            for values in (one.values, other.values, one.values & other.values)
        )
        unlike = sum(
            not any(fuzz.ratio(x, y) >= _ALIKE for x in a for y in b)
            for a, b in zip(one.columns, other.columns, strict=True)
            if a and b
        )
        return unlike + len((ours & theirs) - agreeing) - len(agreeing)
