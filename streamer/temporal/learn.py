"""Learns decay and weights from labels, or else from the data's own confident clusters."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from itertools import pairwise
from zlib import crc32

import numpy as np

from streamer.domain.config import Config
from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.records import Record, RecordId
from streamer.domain.weights import EVEN
from streamer.matching.model import Model
from streamer.temporal import decay
from streamer.temporal.ambiguity import weigh_names
from streamer.temporal.calibrate import calibrate
from streamer.temporal.compare import LOW
from streamer.temporal.knowledge import Knowledge
from streamer.temporal.matcher import TemporalMatcher
from streamer.temporal.names import QUARTERS
from streamer.temporal.profiles import Profile, time_of
from streamer.temporal.rarity import count_rarities
from streamer.temporal.solver import Binder

_RARE_MARGIN = 6
_UNSEEN_RECORDS = 100
_SAMPLE = 10_000
_LARGEST_BLOCK = 500
_NEIGHBOURS = 8
_LEAST_PAIRS = 100
# A default curve counts for this many life spans, and no sharing for this many pairs of entities.
_TRUST, _AGREEMENT_TRUST = 20.0, 200.0
# Agreement decay looks at all pairs of entities.
_ENTITIES_FOR_AGREEMENT = 400
_LONGEST_CURVE = 120
_UNITS = (1.0, 1 / 12, 1 / 365.25)
_STEPS_WANTED = 6


def learn_knowledge(
    settings: TemporalConfig,
    config: Config,
    model: Model,
    records: Sequence[Record],
    labels: Mapping[RecordId, str],
) -> Knowledge:
    times = [time_of(record.fields, settings.time) for record in records]
    presumed = Knowledge.presumed(config, settings.time, records, _unit(times))
    # Clusters to learn from are found the same way whatever will use the result.
    own = settings.model_copy(update={"binding": "pooled", "similarity": "odds"})
    matcher = TemporalMatcher(own, presumed, config, model)
    cleaned = matcher.clean(records)
    everyone = matcher.prepare(cleaned)
    count_rarities(presumed, everyone)
    if not presumed.name_fields:
        presumed.stranger = round(-math.log2(len(records) + _UNSEEN_RECORDS) + 1, 3)

    labelled = [n for n, record in enumerate(records) if record.id in labels]
    distinct = len({labels[records[n].id] for n in labelled})
    presumed.labelled = len(labelled) - distinct >= _LEAST_PAIRS or (
        bool(labelled) and len(labelled) == len(records)
    )
    chosen = _sample(everyone, labelled if presumed.labelled else range(len(records)))
    matcher = TemporalMatcher(own, presumed, config, model)
    everyone = matcher.prepare(cleaned)
    profiles = [everyone[n] for n in chosen]
    if not profiles:
        return presumed
    if presumed.labelled:
        named = [labels[records[n].id] for n in chosen]
        entities = np.unique(named, return_inverse=True)[1].tolist()
        trusted = list(range(len(chosen)))
    else:
        clusters = _clusters(Binder(own, matcher), matcher, profiles)
        entities, trusted = _confident(matcher, profiles, clusters)
    known = deepcopy(presumed)
    sure, labels_of_sure = [profiles[n] for n in trusted], [entities[n] for n in trusted]
    if settings.decay != "none":
        _learn_curves(known, settings.decay, matcher, sure, labels_of_sure)
    calibrate(known, TemporalMatcher(own, known, config, model), profiles, entities, trusted)
    if not known.name_fields:
        known.stranger += known.baseline
    weigh_names(known, TemporalMatcher(own, known, config, model), everyone)
    known.entities = sum(size > 1 for size in Counter(labels_of_sure).values())
    return known


def _confident(
    matcher: TemporalMatcher, profiles: Sequence[Profile], clusters: list[int]
) -> tuple[list[int], list[int]]:
    """Each record's entity, and the records whose entities are fit to learn from.

    Clusters break where someone changed everything at once, so they would teach that nobody does.
    A rare name holds such a life together, whatever else changed.
    """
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
    enough = len(trusted) - len(np.unique(entities[trusted])) >= _LEAST_PAIRS
    return entities.tolist(), (trusted if enough else each).tolist()


def _successions(times: Mapping[int, Sequence[float]]) -> Iterator[tuple[int, int]]:
    """Pairs of one name's clusters, if no two of them ran side by side."""
    periods = sorted((min(seen), max(seen), cluster) for cluster, seen in times.items())
    if all(before[1] <= after[0] for before, after in pairwise(periods)):
        yield from ((before[2], after[2]) for before, after in pairwise(periods))


def _unit(times: Sequence[float | None]) -> float:
    """A year, or for data that spans only a few, a month or a day."""
    known = [time for time in times if time is not None]
    if all(time.is_integer() for time in known):
        return 1.0
    span = max(known) - min(known)
    return next((unit for unit in _UNITS if span >= _STEPS_WANTED * unit), _UNITS[-1])


def _sample(profiles: Sequence[Profile], among: Sequence[int]) -> list[int]:
    """Whole families of records, by the part of a name that is least likely to change."""
    families = defaultdict(list)
    for n in among:
        name = profiles[n].name
        family = name.given[:3] or name.surname or max(profiles[n].values, key=len, default="")
        families[crc32(family.encode()), family].append(n)
    chosen: list[int] = []
    for _, members in sorted(families.items()):
        if len(chosen) < _SAMPLE:
            chosen += sorted(members, key=lambda n: profiles[n].name.surname)[: _SAMPLE // 5]
    return chosen


def _clusters(binder: Binder, matcher: TemporalMatcher, profiles: Sequence[Profile]) -> list[int]:
    """The engine in small: narrow windows, and large components cut into periods."""
    postings = defaultdict(list)
    for record, profile in enumerate(profiles):
        for key, order in matcher.keys(profile):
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


def _learn_curves(
    known: Knowledge,
    method: str,
    matcher: TemporalMatcher,
    profiles: Sequence[Profile],
    entities: Sequence[int],
) -> None:
    timed = [n for n, profile in enumerate(profiles) if not math.isnan(profile.time)]
    timed.sort(key=lambda n: (entities[n], profiles[n].time))
    for index, attribute in enumerate(known.attributes):
        holders = [n for n in timed if profiles[n].values[index]]
        left, right = np.array(list(pairwise(holders)), dtype=np.intp).reshape(-1, 2).T
        alike = [0.0, *matcher.compare(profiles, left, right).similarity[index].tolist()]
        seen: dict[int, list[tuple[int, str]]] = defaultdict(list)
        for n, similarity in zip(holders, alike, strict=False):
            sightings, value = seen[entities[n]], profiles[n].values[index]
            step = math.floor(profiles[n].time / known.unit + 1e-6)
            if attribute.kind == "list":
                sightings += [(step, item) for item in value.split(";")]
            else:
                # Another spelling of a value is not a change.
                sightings.append(
                    (step, sightings[-1][1] if sightings and similarity >= LOW else value)
                )
        spans = decay.item_spans if attribute.kind == "list" else decay.life_spans
        lives = [spans(sightings) for sightings in seen.values()]
        some = lives[:: 1 + len(lives) // _ENTITIES_FOR_AGREEMENT]
        attribute.agreement = _kept(decay.agreement_decay(some, method, _AGREEMENT_TRUST))
        if attribute.kind != "list" and not attribute.fixed:
            curve = decay.disagreement_decay(lives, method, attribute.disagreement, _TRUST)
            attribute.disagreement = _kept(curve)


def _kept(curve: decay.Curve) -> decay.Curve:
    return [round(chance, 4) for chance in curve[:_LONGEST_CURVE]]
