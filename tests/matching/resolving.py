"""Small helpers that take rows to a matcher, or all the way to clusters."""

import csv
import io
import random

import numpy as np

from streamer.domain.config import Config
from streamer.domain.records import Change, Record, RecordId
from streamer.domain.weights import CERTAIN
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model
from streamer.matching.training.learn import learn
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.open import open_store


def config_of(types, **matching):
    fields = {name: {"type": kind} for name, kind in types.items()}
    return Config.parse({"fields": fields, "matching": matching})


def matcher_of(types, **matching):
    return Matcher(config_of(types, **matching), Model())


def record(source="", **fields):
    return Record(RecordId(source, "1"), fields)


def weight(matcher, a, b):
    prepared = matcher.prepare(matcher.clean([a, b]))
    return int(matcher.score(prepared, np.array([0]), np.array([1]))[0])


def chance(matcher, a, b):
    return weight(matcher, a, b) / CERTAIN


def changes_of(text):
    """Upserts from CSV text. Rows with no id are numbered from 1."""
    rows = enumerate(csv.DictReader(io.StringIO(text.strip()), skipinitialspace=True), 1)
    return [Change.upsert(row.pop("id", n), row, source=row.pop("source", "")) for n, row in rows]


def resolve(changes, learned=None):
    learned = learned or learn(changes, Config())
    setup = Setup(learned.config, learned.model)
    store = open_store(None, "test")
    setup.install(store)
    Engine(store, setup).apply(changes)
    return {frozenset(members) for _, members in Reader(store).clusters()}


def matched(changes):
    """The ids in each cluster of several records."""
    return sorted(sorted(id.id for id in c) for c in resolve(changes) if len(c) > 1)


def word(dice, length=8):
    return "".join(dice.choices("bcdfghklmnprstvzaeiou", k=length))


def people(entities, agree, copies=2, seed=0):
    """Records whose fields keep their entity's value with the chances in `agree`.

    An id is "entity-copy". A field is drawn from 200 words, so its u is 1/200.
    """
    dice = random.Random(seed)
    pools = {name: [word(dice, 10) for _ in range(200)] for name in agree}
    changes = []
    for entity in range(entities):
        first = {name: dice.choice(pool) for name, pool in pools.items()}
        for copy in range(copies if entity % 2 else 1):
            fields = {
                name: value if not copy or dice.random() < agree[name] else dice.choice(pools[name])
                for name, value in first.items()
            }
            changes.append(Change.upsert(f"{entity}-{copy}", fields))
    return changes
