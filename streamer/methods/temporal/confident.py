"""Finds the entities to learn from when there are no labels."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from streamer.domain.weights import EVEN
from streamer.matching.fragments import unpacked_keys
from streamer.methods.temporal.matcher import TemporalMatcher
from streamer.methods.temporal.names import QUARTERS
from streamer.methods.temporal.profiles import Profile
from streamer.methods.temporal.solver import Binder

# The fewest matching pairs that are worth learning from on their own.
LEAST_PAIRS = 100
# A name is rare if it is this many bits rarer than one that the data would hold once.
_RARE_MARGIN = 6
_LARGEST_BLOCK = 500
_NEIGHBOURS = 8


def confident_entities(
    matcher: TemporalMatcher, profiles: Sequence[Profile], binder: Binder
) -> tuple[list[int], list[int]]:
    """Each record's entity, and the records whose entities are fit to learn from.

    Clusters break where someone changed everything at once, so they would teach that nobody does.
    A rare name holds such a life together, whatever else changed.
    """
    clusters = _clusters(binder, matcher, profiles)
    each = np.arange(len(profiles))
    rarity = matcher.compare(profiles, each, each).names[0]
    rare = np.flatnonzero(rarity >= matcher.knowledge.rare_name / QUARTERS + _RARE_MARGIN)
    periods: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for n in rare.tolist():
        if not math.isnan(profiles[n].time):
            periods[profiles[n].name.brief][clusters[n]].append(profiles[n].time)
    moves = [move for times in periods.values() for move in _successions(times)]
    entities = np.arange(len(profiles))
    for members in _components(len(profiles), *np.array([*enumerate(clusters), *moves]).T):
        entities[members] = members[0]
    trusted = np.flatnonzero(np.isin(entities, entities[rare]))
    enough = len(trusted) - len(np.unique(entities[trusted])) >= LEAST_PAIRS
    return entities.tolist(), (trusted if enough else each).tolist()


def _successions(times: Mapping[int, Sequence[float]]) -> Iterator[tuple[int, int]]:
    """Pairs of one name's clusters, if no two of them ran side by side."""
    periods = sorted((min(seen), max(seen), cluster) for cluster, seen in times.items())
    if all(before[1] <= after[0] for before, after in pairwise(periods)):
        yield from ((before[2], after[2]) for before, after in pairwise(periods))


def _clusters(binder: Binder, matcher: TemporalMatcher, profiles: Sequence[Profile]) -> list[int]:
    """The engine in small: narrow windows, and large components cut into periods."""
    postings = defaultdict(list)
    for record, profile in enumerate(profiles):
        for key, order in unpacked_keys(matcher.keys(profile)).items():
            postings[key].append((order, record))
    runs = [sorted(posting) for posting in postings.values() if len(posting) > 1]
    entries = np.array([record for run in runs for _, record in run], dtype=np.intp)
    run = np.repeat(np.arange(len(runs)), list(map(len, runs)))
    codes = [
        (entries[:-step] * len(profiles) + entries[step:])[run[:-step] == run[step:]]
        for step in range(1, _NEIGHBOURS + 1)
    ]
    left, right = np.divmod(np.unique(np.concatenate(codes)), len(profiles))
    edges = matcher.score(profiles, left, right) > EVEN
    blocks = []
    for members in _components(len(profiles), left[edges], right[edges]):
        members.sort(key=lambda record: np.nan_to_num(profiles[record].time))
        blocks += np.array_split(np.array(members), math.ceil(len(members) / _LARGEST_BLOCK))
    upper = [np.triu_indices(len(block), 1) for block in blocks]
    left, right = (
        np.concatenate([block[pairs[side]] for block, pairs in zip(blocks, upper, strict=True)])
        for side in (0, 1)
    )
    scored = np.split(matcher.score(profiles, left, right), np.cumsum([len(p[0]) for p in upper]))
    entities = np.arange(len(profiles))
    for block, pairs, weights in zip(blocks, upper, scored, strict=False):
        if len(block) > 1:
            matrix = np.zeros((len(block), len(block)), dtype=np.int64)
            matrix[pairs] = matrix[pairs[::-1]] = weights
            found = binder.bind([profiles[n] for n in block], matrix, np.ones(len(block), np.int64))
            _, first, which = np.unique(found, return_index=True, return_inverse=True)
            entities[block] = block[first[which]]
    return list(entities.tolist())


def _components(count: int, left: np.ndarray, right: np.ndarray) -> list[list[int]]:
    root = np.arange(count)
    while (root[left] != root[right]).any():
        ends = root[left], root[right]
        np.minimum.at(root, np.maximum(*ends), np.minimum(*ends))
        while (root[root] != root).any():
            root = root[root]
    members = defaultdict(list)
    for record, component in enumerate(root.tolist()):
        members[component].append(record)
    return list(members.values())
