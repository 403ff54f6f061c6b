"""Learns decay and weights from labels, or else from the data's own confident clusters."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from copy import deepcopy
from itertools import pairwise
from zlib import crc32

import numpy as np

from streamer.domain.config import Config
from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.records import Record, RecordId
from streamer.matching.model import Model
from streamer.methods.temporal import decay
from streamer.methods.temporal.ambiguity import weigh_names
from streamer.methods.temporal.calibrate import calibrate
from streamer.methods.temporal.compare import LOW
from streamer.methods.temporal.confident import LEAST_PAIRS, confident_entities
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.matcher import TemporalMatcher
from streamer.methods.temporal.profiles import Profile
from streamer.methods.temporal.rarity import count_rarities
from streamer.methods.temporal.solver import Binder
from streamer.methods.temporal.times import DAYS_A_YEAR, time_of
from streamer.values.date_orders import DateOrders

_UNSEEN_RECORDS = 100
_SAMPLE = 10_000
# A default curve counts for this many life spans, and no sharing for this many pairs of entities.
_TRUST = 20.0
_AGREEMENT_TRUST = 200.0
# Agreement decay looks at all pairs of entities, and at all pairs of spans with one value.
_ENTITIES_FOR_AGREEMENT = 400
_SPAN_PAIRS_FOR_AGREEMENT = 500_000
_LONGEST_CURVE = 120
_UNITS = (1.0, 1 / 12, 1 / DAYS_A_YEAR)
_STEPS_WANTED = 6


def learn_knowledge(
    settings: TemporalConfig,
    config: Config,
    model: Model,
    records: Sequence[Record],
    labels: Mapping[RecordId, str],
) -> Knowledge:
    orders = DateOrders(config, model.date_orders)
    column = settings.time
    times = [time_of(fields, column, orders.of(column, id.source)) for id, fields in records]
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
    presumed.labelled = len(labelled) - distinct >= LEAST_PAIRS or (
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
        entities, trusted = confident_entities(matcher, profiles, Binder(own, matcher))
    known = deepcopy(presumed)
    sure = [profiles[n] for n in trusted]
    labels_of_sure = [entities[n] for n in trusted]
    if settings.decay != "none":
        _learn_curves(known, settings.decay, matcher, sure, labels_of_sure)
    calibrate(known, TemporalMatcher(own, known, config, model), profiles, entities, trusted)
    if not known.name_fields:
        known.stranger += known.baseline
    weigh_names(known, TemporalMatcher(own, known, config, model), everyone)
    known.entities = sum(size > 1 for size in Counter(labels_of_sure).values())
    return known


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
            sightings = seen[entities[n]]
            value = profiles[n].values[index]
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
        some = _few(lives)
        attribute.agreement = _kept(decay.agreement_decay(some, method, _AGREEMENT_TRUST))
        if attribute.kind != "list" and not attribute.fixed:
            curve = decay.disagreement_decay(lives, method, attribute.disagreement, _TRUST)
            attribute.disagreement = _kept(curve)


def _few(lives: Sequence[decay.Life]) -> Sequence[decay.Life]:
    """Few enough for agreement decay, even if each entity flits among a handful of values."""
    some = lives[:: 1 + len(lives) // _ENTITIES_FOR_AGREEMENT]
    while len(some) > 2:
        holders = Counter(span.value for life in some for span in life)
        if sum(math.comb(count, 2) for count in holders.values()) <= _SPAN_PAIRS_FOR_AGREEMENT:
            break
        some = some[::2]
    return some


def _kept(curve: decay.Curve) -> decay.Curve:
    return [round(chance, 4) for chance in curve[:_LONGEST_CURVE]]
