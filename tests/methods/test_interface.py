"""A method written outside the package learns, links and describes itself through the interface."""

from collections import Counter

import numpy as np
import pytest

from streamer import Change, InputError, Resolver
from streamer.app.learning import describe_methods, learn_all
from streamer.domain.config import Config
from streamer.domain.weights import CERTAIN
from streamer.matching.fragments import packed_keys
from streamer.methods.method import Linkage, Method
from streamer.methods.registry import register, unregister
from streamer.state.setup import Setup


class AnagramMatcher:
    """Words match if they have the same letters, but for one that is ignored."""

    identity = None

    def __init__(self, column, ignored):
        self.column = column
        self.ignored = ignored

    def clean(self, records):
        return [record.fields[self.column].replace(self.ignored, "") for record in records]

    def prepare(self, profiles):
        return ["".join(sorted(word)) for word in profiles]

    def keys(self, prepared):
        return packed_keys([(prepared, b"")])

    def score(self, prepared, left, right):
        words = np.array(prepared)
        return CERTAIN * (words[left] == words[right]).astype(np.int64)

    def canonical(self, field, value):
        return value

    def explain(self, a, b):
        return []


class Anagrams(Linkage):
    """Learns to ignore the commonest letter. Its solver keeps words of three letters apart."""

    name = "anagrams"
    flag = "a column named word"
    has_own_model = True

    def settings(self, config):
        return "word" if "word" in config.fields else None

    def learn(self, column, training):
        letters = Counter("".join(record.fields[column] for record in training.records))
        return training.config, {"ignored": letters.most_common(1)[0][0]}

    def describe(self, column, learned, config):
        return [f"Anagrams of {column} ignore {learned['ignored']}."]

    def matcher(self, column, learned, config, model):
        return AnagramMatcher(column, learned["ignored"])

    def solver(self, column, learned, matcher):
        def solve(graph, components):
            parts = []
            for nodes in components:
                short = len(graph.profiles(nodes)[0]) == 3
                parts += [[node] for node in nodes] if short else [list(nodes)]
            return parts

        return solve


WORDS = ["listen", "silxxxxent", "enlist", "cat", "axxxct", "other"]
CHANGES = [Change.upsert(word, {"word": word, "year": "2020"}) for word in WORDS]


@pytest.fixture(autouse=True)
def anagrams():
    method = Anagrams()
    register(method)
    yield method
    unregister(method)


def test_its_matcher_and_solver_decide_the_clusters_with_what_it_learned(tmp_path):
    store = str(tmp_path / "words.db")
    with Resolver.learn(CHANGES, store=store) as resolver:
        resolver.apply(CHANGES[:2])
    with Resolver(store=store) as resolver:
        resolver.apply(CHANGES[2:])
        clusters = [resolver.cluster_of(word) for word in WORDS]
    assert len(set(clusters[:3])) == 1
    assert len(set(clusters)) == 4


def test_it_describes_itself_and_silences_doubts_about_weights_that_it_does_not_use():
    learned = learn_all(CHANGES, Config())
    assert describe_methods(Setup(learned.config, learned.model)) == ["Anagrams of word ignore x."]
    assert learned.warnings == []


class Census(Method):
    """Links nothing, and learns from the clusters that the others give."""

    name = "census"

    def settings(self, config):
        return ()

    def learn(self, settings, training):
        return training.config, {"largest": max(map(len, training.resolve(None)))}

    def describe(self, settings, learned, config):
        return [f"The largest cluster has {learned['largest']} records."]


def test_a_method_that_does_not_link_learns_from_the_clusters():
    census = Census()
    register(census)
    try:
        learned = learn_all(CHANGES, Config())
        lines = describe_methods(Setup(learned.config, learned.model))
    finally:
        unregister(census)
    assert lines[-1] == "The largest cluster has 3 records."


def test_two_methods_cannot_both_link_or_share_a_name():
    with pytest.raises(InputError, match="a column named word and --time each decide"):
        learn_all(CHANGES, Config.parse({"temporal": {"time": "year"}}))
    with pytest.raises(ValueError, match="already named 'anagrams'"):
        register(Anagrams())
