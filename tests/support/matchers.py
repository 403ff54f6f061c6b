"""Matchers whose scores a test can dictate."""

import numpy as np

from streamer.domain.config import Config
from streamer.domain.weights import CERTAIN
from streamer.matching.fragments import packed_keys
from streamer.matching.matcher import Evidence
from streamer.matching.model import Model
from streamer.stages.engine import Engine
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore


class FunctionMatcher:
    """A record is its field "v". `similarity` and `blocks` are functions of those values."""

    identity = None

    def __init__(self, similarity, blocks=lambda value: ["all"]):
        self.similarity = similarity
        self.blocks = blocks
        self.scored = 0

    def clean(self, records):
        return [record.fields["v"] for record in records]

    def prepare(self, profiles):
        return list(profiles)

    def canonical(self, field, value):
        return value.lower()

    def explain(self, a, b):
        left, right = self.clean([a, b])
        return [Evidence("v", left, right, "as dictated", self.similarity(left, right))]

    def keys(self, value):
        return packed_keys((key, value.encode()) for key in self.blocks(value))

    def score(self, values, left, right):
        self.scored += len(left)
        pairs = zip(left.tolist(), right.tolist(), strict=True)
        scores = [self.similarity(values[a], values[b]) for a, b in pairs]
        return np.array([-1 if s < 0 else round(s * CERTAIN) for s in scores], dtype=np.int64)


def graph_matcher(edges):
    """Similarities from a list of (a, b, similarity). Other pairs have 0."""
    table = {frozenset((a, b)): similarity for a, b, similarity in edges}
    return FunctionMatcher(lambda a, b: 1 if a == b else table.get(frozenset((a, b)), 0))


def engine_with(matcher, store=None, **settings):
    """Settings are dotted config keys, written with a double underscore."""
    config = Config().changed({key.replace("__", "."): v for key, v in settings.items()})
    return Engine(store or MemoryStore(), Setup(config, Model()), matcher=matcher)
