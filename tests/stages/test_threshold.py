"""A threshold moves the line between a match and none, and no probability that users read."""

import json
import random

import numpy as np
import pytest

from streamer import Change, InputError
from streamer.cli.main import main
from streamer.domain.config import Config
from streamer.domain.threshold import Threshold
from streamer.domain.weights import APART, CERTAIN, EVEN
from streamer.kafka.outbox import Messages
from streamer.kafka.replay.snapshot import snapshot
from streamer.queries.explain import explain_pair
from streamer.stages.reader import Reader
from tests.support.commands import clusters_in
from tests.support.manual import CUSTOMERS
from tests.support.matchers import FunctionMatcher, engine_with, graph_matcher

EDGES = [("a", "b", 0.95), ("c", "d", 0.7), ("e", "f", 0.3)]


def resolved(threshold):
    engine = engine_with(graph_matcher(EDGES), matching__threshold=threshold)
    engine.apply([Change.upsert(name, {"v": name}) for name in "abcdef"])
    return engine


def clusters(engine):
    found = Reader(engine.store).clusters()
    return " ".join(sorted("".join(sorted(m.id for m in members)) for _, members in found))


@pytest.mark.parametrize("probability", [1e-9, 0.01, 0.3, 0.5, 0.9, 0.9999, 1 - 1e-9])
def test_exactly_the_weights_above_the_threshold_become_edges(probability):
    threshold = Threshold(probability)
    near = [threshold.weight - 1, threshold.weight, threshold.weight + 1]
    drawn = random.Random(1).sample(range(CERTAIN), 1000)
    weights = np.array(sorted([APART, 0, CERTAIN - 1, CERTAIN, *near, *drawn]))
    shifted = threshold.shifted(weights)
    assert np.array_equal(shifted > EVEN, weights > threshold.weight)
    assert np.array_equal(shifted == CERTAIN, weights == CERTAIN)
    assert np.array_equal(shifted == APART, weights == APART)
    assert (np.diff(shifted) >= 0).all()


@pytest.mark.parametrize(
    ("threshold", "expected"),
    [(0.2, "ab cd ef"), (0.5, "ab cd e f"), (0.7, "ab c d e f"), (0.99, "a b c d e f")],
)
def test_it_moves_the_clusters_and_no_explained_probability(threshold, expected):
    engine = resolved(threshold)
    assert clusters(engine) == expected
    for a, b, probability in EDGES:
        answer = explain_pair(engine, a, b)
        assert answer.probability == probability
        assert answer.reason == ("matched" if probability > threshold else "scored too low")
        assert answer.together or f"above {threshold:.0%}" in answer.detail


def test_published_edges_are_true_probabilities():
    engine = resolved(0.2)
    setup = engine.setup
    messages = snapshot(engine.store, setup, Messages(setup.config, setup))["edges"]
    rows = [json.loads(value) for _, key, value in messages if key.startswith(b"n:")]
    published = sorted(p for row in rows for p in row["edges"].values())
    assert published == pytest.approx([0.3, 0.7, 0.95], abs=1e-5)


@pytest.mark.parametrize(("threshold", "expected"), [(0.6, "ab"), (0.8, "a b")])
def test_copies_obey_it_too(threshold, expected):
    engine = engine_with(FunctionMatcher(lambda *_: 0.7), matching__threshold=threshold)
    engine.apply([Change.upsert(name, {"v": "same"}) for name in "ab"])
    assert clusters(engine) == expected


@pytest.mark.parametrize("flags", [[], ["--unique", "phone"], ["--time", "seen"]])
def test_every_matcher_obeys_it(flags, tmp_path):
    header, *rows = CUSTOMERS.read_text(encoding="utf-8").splitlines()
    dated = [f"{header},seen", *(f"{row},{2000 + n % 9}" for n, row in enumerate(rows))]
    path = tmp_path / "customers.csv"
    path.write_text("\n".join(dated), encoding="utf-8")
    out = tmp_path / "out.csv"
    counts = []
    for threshold in ("0.5", "0.999999"):
        assert main(["run", str(path), "--out", str(out), "--threshold", threshold, *flags]) == 0
        counts.append(len(clusters_in(out)))
    assert counts[0] < counts[1]


@pytest.mark.parametrize("bad", ["0", "1", "90", "-0.1", "nan", "high"])
def test_one_that_is_no_probability_is_refused(bad, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "in.csv", "--out", "out.csv", f"--threshold={bad}"])
    assert "above 0 and below 1" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"matching\.threshold"):
        Config.parse({"matching": {"threshold": bad}})
