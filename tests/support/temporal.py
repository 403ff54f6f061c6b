"""The worked examples of "Linking Records with Value Diversity", and ways to resolve with time."""

import json

import numpy as np

from streamer.domain.config import Config
from streamer.domain.records import Change, Record, RecordId
from streamer.matching.model import Model
from streamer.methods.method import Training
from streamer.methods.temporal.method import Temporal
from streamer.methods.temporal.timeline import Timeline
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from tests.support.servers import ROOT

PAPER = json.loads((ROOT / "tests" / "methods" / "temporal" / "paper.json").read_text())
ROWS = {row["id"]: row for row in PAPER["records"]}
AUTHOR_TYPES = {"name": "name", "affiliation": "text", "coauthors": "names"}


def record(id, **fields):
    texts = {k: ";".join(v) if isinstance(v, list) else str(v) for k, v in fields.items()}
    return Record(RecordId("", str(id)), texts)


AUTHORS = [record(**row) for row in PAPER["records"]]


def setup_for(records, types=AUTHOR_TYPES, time="year", labels=None, matching=None, **settings):
    config = Config.parse(
        {
            "fields": {name: {"type": kind} for name, kind in types.items()},
            "temporal": {"time": time, **settings},
            "matching": matching or {},
        }
    )
    training = Training(config, Model(), sorted(records), None, labels or {})
    _, section = Temporal().learn(config.temporal, training)
    return Setup(config, Model(sections={"temporal": json.loads(json.dumps(section))}))


def resolved(setup, records, batch_size=10_000):
    engine = Engine(MemoryStore(), setup)
    changes = [r if isinstance(r, Change) else Change(*r) for r in records]
    for start in range(0, len(changes), batch_size):
        engine.apply(changes[start : start + batch_size])
    return engine


def clusters(engine):
    return as_sets(
        [member.id for member in members] for _, members in Reader(engine.store).clusters()
    )


def as_sets(groups):
    return set(map(frozenset, groups))


def grouped(ids, labels):
    labels = list(labels)
    return as_sets(
        [id for id, own in zip(ids, labels, strict=True) if own == label] for label in labels
    )


def timeline(records, **settings):
    matcher = resolved(setup_for(records, **settings), []).scorer.matcher
    profiles, count = matcher.prepare(matcher.clean(records)), len(records)
    weights = matcher.score(profiles, *np.indices((count, count)).reshape(2, -1))
    return Timeline(matcher, profiles, weights.reshape(count, count), np.ones(count, dtype=int))
