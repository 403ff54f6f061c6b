"""Chooses the pairs to ask about, by what their answers could change in the clusters.

A *doubt* is two sets of records that may be on the wrong footing: two clusters that could be one,
or the two halves of a cluster that could be two. Its worth is the number of pairs between the sets,
times the chance that the clusters have them wrong. It is put as a pair of typical records.
"""

from typing import NamedTuple

import numpy as np

from streamer.domain.weights import APART, CERTAIN, Weights
from streamer.labelling.pool import Answers, Pool
from streamer.matching.fields.base import Floats, Ints, Mask
from streamer.matching.training.candidates import encoded

# How many times the log odds of two sets' mean pair count. A mean of many pairs says more than one
# pair does, but less so for halves, which were chosen for their weak pairs.
_TRUST = 2.0
_TRUST_WITHIN = 1.0
# What one answer adds to the log2 odds of a doubt, for or against.
_ANSWER_BITS = 5
# Taken from the log2 odds that two clusters are one, if a pair of their records must stay apart.
_FORBIDDEN_BITS = 2
# A record that was asked about counts as this much less typical, so a second opinion is on others.
_SEEN = 0.9
_BISECTION_ROUNDS = 6


class _Doubts(NamedTuple):
    worths: Floats
    # The pair to ask about.
    left: Ints
    right: Ints
    # The smaller of the two sets.
    subject: Ints


def next_questions(
    pool: Pool,
    weights: Weights,
    clusters: Ints,
    answers: Answers,
    asked: Answers,
    count: int,
) -> list[tuple[int, int]]:
    """Up to `count` pairs of nodes, the worthiest first. None of them is among the `asked`."""
    left, right = pool.pairs
    is_open = ~np.isin(
        encoded(left, right, pool.count), encoded(asked.left, asked.right, pool.count)
    )
    is_open &= weights != APART
    within = clusters[left] == clusters[right]
    halves = _halves(pool, weights, clusters)
    unseen = np.ones(pool.count)
    unseen[asked.left] = unseen[asked.right] = _SEEN
    between = _doubts(pool, weights, clusters, ~within, is_open, unseen, answers, joined=False)
    inside = within & (halves[left] != halves[right])
    splits = _doubts(pool, weights, halves, inside, is_open, unseen, answers, joined=True)
    doubts = _Doubts._make(map(np.concatenate, zip(between, splits, strict=True)))
    order = np.argsort(-doubts.worths, kind="stable")
    # One answer about a set may settle its other doubts, so those come after all the others.
    is_first = np.zeros(len(order), np.bool_)
    is_first[np.unique(doubts.subject[order], return_index=True)[1]] = True
    chosen = np.concatenate((order[is_first], order[~is_first]))[:count]
    return list(zip(doubts.left[chosen].tolist(), doubts.right[chosen].tolist(), strict=True))


def _typicality(pool: Pool, weights: Weights, sets: Ints) -> Floats:
    """Each node's mean chance of matching a record of its own set."""
    left, right = pool.pairs
    chances = weights.clip(0) / CERTAIN * (sets[left] == sets[right])
    totals = pool.sizes + np.bincount(left, chances * pool.sizes[right], pool.count)
    totals += np.bincount(right, chances * pool.sizes[left], pool.count)
    typicality: Floats = totals / np.bincount(sets, pool.sizes)[sets]
    return typicality


def _best_of_each(groups: Ints, scores: Floats | Ints) -> Ints:
    """The place of each group's highest score, in the order of the groups."""
    order = np.lexsort((-scores, groups))
    best: Ints = order[np.diff(groups[order], prepend=-1) != 0]
    return best


def _halves(pool: Pool, weights: Weights, clusters: Ints) -> Ints:
    """Each cluster cut where its pairs are weakest. A half has the number of one of its nodes.

    This is spectral bisection by power iteration, for all clusters at once. It starts from each
    node's likeness to its cluster's least typical one.
    """
    nodes = np.arange(pool.count)
    _, numbers = np.unique(clusters, return_inverse=True)
    outliers = _best_of_each(numbers, -_typicality(pool, weights, clusters))[numbers]
    within = clusters[pool.pairs.left] == clusters[pool.pairs.right]
    left, right = (side[within] for side in pool.pairs)
    chances = weights[within].clip(0) / CERTAIN
    leanings = pool.weights_of(weights, nodes, outliers) / CERTAIN
    for _ in range(_BISECTION_ROUNDS):
        leanings -= (np.bincount(numbers, leanings) / np.bincount(numbers))[numbers]
        leanings += np.bincount(left, chances * leanings[right], pool.count) + np.bincount(
            right, chances * leanings[left], pool.count
        )
    leanings -= (np.bincount(numbers, leanings) / np.bincount(numbers))[numbers]
    sides = 2 * numbers + ((leanings > 0) | (nodes == outliers) & (leanings == 0))
    _, firsts, halves = np.unique(sides, return_index=True, return_inverse=True)
    return firsts[halves]


def _doubts(
    pool: Pool,
    weights: Weights,
    sets: Ints,
    across: Mask,
    is_open: Mask,
    unseen: Floats,
    answers: Answers,
    joined: bool,
) -> _Doubts:
    """One for each two sets that the pairs `across` connect. `joined` sets share a cluster."""
    left, right = (side[across] for side in pool.pairs)
    chances = weights[across].clip(0) / CERTAIN
    codes, doubt = np.unique(encoded(sets[left], sets[right], pool.count), return_inverse=True)
    typicality = _typicality(pool, weights, sets) * unseen
    best = _best_of_each(doubt, typicality[left] * typicality[right] * is_open[across])
    one, other = sets[left[best]], sets[right[best]]
    sizes = np.bincount(sets, pool.sizes)
    stakes = sizes[one] * sizes[other]
    mean = np.bincount(doubt, chances * pool.sizes[left] * pool.sizes[right]) / stakes
    mean = mean.clip(1 / CERTAIN, 1 - 1 / CERTAIN)
    bits = (_TRUST_WITHIN if joined else _TRUST) * np.log2(mean / (1 - mean))
    # Two sets that the clusters treat against their own odds have something else deciding.
    bits = np.abs(bits) if joined else -np.abs(bits)
    answered = encoded(sets[answers.left], sets[answers.right], pool.count)
    counted = np.isin(answered, codes)
    votes = np.where(answers.matches[counted], _ANSWER_BITS, -_ANSWER_BITS)
    bits += np.bincount(np.searchsorted(codes, answered[counted]), votes, len(codes))
    if not joined:
        bits -= _FORBIDDEN_BITS * (np.bincount(doubt, weights[across] == APART) > 0)
    wrong = 1 / (1 + np.exp2((bits if joined else -bits).clip(-60, 60)))
    smaller = np.where(sizes[one] < sizes[other], one, other)
    kept = is_open[across][best]
    return _Doubts((stakes * wrong)[kept], left[best][kept], right[best][kept], smaller[kept])
