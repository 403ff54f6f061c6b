"""Cleans records and finds their keys: the part of matching that needs no store."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import Any, NamedTuple

import numpy as np

from streamer.domain.records import Record
from streamer.domain.weights import APART, DIGEST_BYTES, EVEN
from streamer.stages.matcher import Matching
from streamer.stages.postings import hashed_keys
from streamer.stages.tables import pack, unpack


class Draft(NamedTuple):
    """A node that a record will join, or create if no live record has its digest."""

    digest: bytes
    profile: bytes
    prepared: Any
    keys: list[tuple[bytes, bytes]]


def draft(matcher: Matching, records: Sequence[Record]) -> list[Draft]:
    profiles = [pack(profile) for profile in matcher.clean(records)]
    prepared = matcher.prepare([unpack(profile) for profile in profiles])
    drafts = []
    for record, profile, values, (shared, keys) in zip(
        records, profiles, prepared, blocking(matcher, prepared), strict=True
    ):
        content = profile if shared else profile + record.id.key.encode()
        digest = blake2b(content, digest_size=DIGEST_BYTES).digest()
        drafts.append(Draft(digest, profile, values, keys))
    return drafts


def blocking(
    matcher: Matching, prepared: Sequence[Any]
) -> list[tuple[bool, list[tuple[bytes, bytes]]]]:
    """For each profile: whether its copies are one entity, and its keys.

    A profile too vague to match its own copy matches nothing, so it gets no keys.
    """
    if not prepared:
        return []
    each = np.arange(len(prepared))
    return [
        (
            weight > EVEN,
            hashed_keys(matcher.keys(values)) if weight > EVEN or weight == APART else [],
        )
        for values, weight in zip(
            prepared, matcher.score(prepared, each, each).tolist(), strict=True
        )
    ]
