"""Cleans records and finds their keys: the part of matching that needs no store."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from streamer.clustering.marks import UNMARKED, Mark, node_digest
from streamer.domain.records import Record
from streamer.domain.weights import APART, EVEN
from streamer.matching.protocol import Matching
from streamer.state.tables import pack, unpack_all


class Draft(NamedTuple):
    """A node that a record will join, or create if no live record has its digest."""

    digest: bytes
    profile: bytes
    prepared: Any
    keys: bytes
    mark: Mark


def draft(matcher: Matching, records: Sequence[Record], marks: Sequence[Mark] = ()) -> list[Draft]:
    if not records:
        return []
    profiles = list(map(pack, matcher.clean(records)))
    prepared = matcher.prepare(unpack_all(profiles))
    drafts = []
    marks = marks or [UNMARKED] * len(records)
    for record, mark, profile, values, (shared, keys) in zip(
        records, marks, profiles, prepared, blocking(matcher, prepared), strict=True
    ):
        content = profile if shared else profile + record.id.key.encode()
        drafts.append(Draft(node_digest(content, mark), profile, values, keys, mark))
    return drafts


def blocking(matcher: Matching, prepared: Sequence[Any]) -> list[tuple[bool, bytes]]:
    """For each profile: whether its copies are one entity, and its keys.

    A profile too vague to match its own copy matches nothing, so it gets no keys.
    """
    if not prepared:
        return []
    each = np.arange(len(prepared))
    return [
        (
            weight > EVEN,
            matcher.keys(values) if weight > EVEN or weight == APART else b"",
        )
        for values, weight in zip(
            prepared, matcher.score(prepared, each, each).tolist(), strict=True
        )
    ]
