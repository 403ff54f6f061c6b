"""Cleans records and finds their keys: the part of matching that needs no store."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from streamer.clustering.constraints import UNCONSTRAINED, Constraint, node_digest
from streamer.domain.records import Record
from streamer.domain.weights import APART, EVEN, Node
from streamer.matching.fragments import packed_keys, unpacked_keys
from streamer.stages.scorer import Scorer
from streamer.state.tables import pack, unpack_all


class Draft(NamedTuple):
    """A node that a record will join, or create if no live record has its digest."""

    digest: bytes
    profile: bytes
    prepared: Any
    keys: bytes
    constraint: Constraint


def draft(
    scorer: Scorer,
    records: Sequence[Record],
    constraints: Sequence[Constraint] = (),
    cleaned: Sequence[Any] = (),
) -> list[Draft]:
    """`cleaned` has new profiles for records that were drafted, and `constraints` their drafts'."""
    if not records:
        return []
    matcher = scorer.matcher
    profiles = list(map(pack, cleaned or matcher.clean(records)))
    prepared = matcher.prepare(unpack_all(profiles))
    drafts = []
    constraints = constraints or [UNCONSTRAINED] * len(records)
    if scorer.rules.each and not cleaned:
        constraints = list(map(scorer.rules.added_to, constraints, records))
    for record, constraint, profile, values, (shared, keys) in zip(
        records, constraints, profiles, prepared, _blocking(scorer, prepared), strict=True
    ):
        content = profile if shared else profile + record.id.key.encode()
        digest = node_digest(content, constraint)
        all_keys = _with_own(keys, constraint) if constraint.keys else keys
        drafts.append(Draft(digest, profile, values, all_keys, constraint))
    return drafts


def keys_of(scorer: Scorer, nodes: Sequence[Node]) -> list[bytes]:
    """The packed keys of stored nodes."""
    keys = [keys for _, keys in _blocking(scorer, scorer.prepared(nodes))]
    return list(map(_with_own, keys, scorer.constraints(nodes))) if scorer.rules.each else keys


def _with_own(keys: bytes, constraint: Constraint) -> bytes:
    """The matcher's keys and the rules'. Under a rule's, a record sorts as under its first key."""
    order = next(iter(unpacked_keys(keys).values()), b"")
    return keys + packed_keys((key, order) for key in constraint.keys)


def _blocking(scorer: Scorer, prepared: Sequence[Any]) -> list[tuple[bool, bytes]]:
    """For each profile: whether its copies are one entity, and its keys.

    A profile too vague to match its own copy matches nothing, so it gets no keys.
    """
    if not prepared:
        return []
    matcher = scorer.matcher
    threshold = scorer.threshold.weight
    # A higher threshold takes no keys away, so that the same pairs are compared.
    vague = min(threshold, EVEN)
    each = np.arange(len(prepared))
    return [
        (
            weight > threshold,
            matcher.keys(values) if weight > vague or weight == APART else b"",
        )
        for values, weight in zip(
            prepared, matcher.score(prepared, each, each).tolist(), strict=True
        )
    ]
