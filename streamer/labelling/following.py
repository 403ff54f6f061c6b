"""Carries each answer over from its two records to their clusters.

A no within a cluster splits it, and each member goes with the one of the two that it is more like.
A yes between two clusters merges them. So one answer settles many pairs, and a slip would spoil as
many: where much is at stake, two answers must agree.
"""

import numpy as np

from streamer.domain.weights import Weights
from streamer.labelling.pool import Answers, Pool
from streamer.matching.fields.base import Ints, Mask

# A lone answer may change this share of all matching pairs, or so many pairs if that is more.
_MOST_SHARE_AT_STAKE = 0.02
_FEW_PAIRS = 100


def followed(pool: Pool, weights: Weights, clusters: Ints, answers: Answers) -> Ints:
    """The `clusters` as the answers change them."""
    clusters = clusters.copy()
    sizes = np.bincount(clusters, pool.sizes)
    most_at_stake = max(_MOST_SHARE_AT_STAKE * (sizes * (sizes - 1)).sum() / 2, _FEW_PAIRS)

    def votes_needed(one: Mask, other: Mask) -> int:
        return 1 if pool.sizes[one].sum() * pool.sizes[other].sum() <= most_at_stake else 2

    asked = list(zip(*(each.tolist() for each in answers), strict=True))
    for a, b, match in asked:
        if not match and a != b and clusters[a] == clusters[b]:
            one, other = _sides(pool, weights, clusters == clusters[a], a, b)
            if -answers.votes(one, other) >= votes_needed(one, other):
                clusters[one] = a
                clusters[other] = b
    for a, b, match in asked:
        if match and clusters[a] != clusters[b]:
            one, other = clusters == clusters[a], clusters == clusters[b]
            if answers.votes(one, other) >= votes_needed(one, other):
                clusters[other] = clusters[a]
    return clusters


def _sides(pool: Pool, weights: Weights, cluster: Mask, a: int, b: int) -> tuple[Mask, Mask]:
    """The members that are more like `a`, and those more like `b`."""
    members = np.flatnonzero(cluster)
    to_a, to_b = (pool.weights_of(weights, members, np.full_like(members, end)) for end in (a, b))
    with_b = np.zeros_like(cluster)
    # Ties go to the more typical member.
    with_b[members] = to_b >= to_a if to_b.sum() > to_a.sum() else to_b > to_a
    with_b[[a, b]] = False, True
    return cluster & ~with_b, with_b


def entities(pool: Pool, clusters: Ints, answers: Answers) -> list[list[int]]:
    """The nodes of each cluster that was asked about.

    Of several from a source with no duplicates, only those that were asked about, or else the
    first, are given. The rest are left to the model, which knows to keep them apart.
    """
    asked = np.zeros(pool.count, np.bool_)
    asked[answers.left] = asked[answers.right] = True
    nodes = np.flatnonzero(np.isin(clusters, clusters[asked]) & ~pool.is_plural)
    nodes = nodes[np.argsort(~asked[nodes], kind="stable")]
    kept = asked[nodes]
    places = clusters[nodes] * pool.count + pool.rivalries[nodes]
    kept[np.unique(places, return_index=True)[1]] = True
    found: dict[int, list[int]] = {}
    for node, cluster in zip(nodes[kept].tolist(), clusters[nodes[kept]].tolist(), strict=True):
        found.setdefault(cluster, []).append(node)
    return list(found.values())
