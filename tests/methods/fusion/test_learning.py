"""Learning recovers what the generator planted."""

from itertools import combinations
from random import Random
from statistics import mean

import pytest

from benchmarks.fusion_sources import generate
from streamer.domain.config import Config
from streamer.domain.records import Record, RecordId
from streamer.matching.model import Model
from streamer.methods.fusion.method import Fusion
from streamer.methods.method import Training
from tests.support.fusion import claiming, cluster, fused


def learned(clusters, labels=None, resolved=None):
    config, records = Config(), sorted(record for records in clusters for record in records)
    training = Training(config, Model(), records, lambda _: resolved or clusters, labels or {})
    return Fusion().learn(config.fusion, training)[1]


def share_right(clusters, truths, section):
    entities = (fused(records, section).fields for records in clusters)
    return mean(
        e[name] in true[name] for e, true in zip(entities, truths, strict=True) for name in e
    )


def test_independent_sources_get_their_accuracy_and_none_is_called_a_copier():
    section = learned(generate(seed=0, entities=150, copiers=0)[0])
    planted = [0.4 + 0.55 * source / 9 for source in range(10)]
    assert list(section["accuracy"].values()) == pytest.approx(planted, abs=0.06)
    assert section["copying"] == []


@pytest.mark.parametrize(
    "world", [{"copiers": 9, "rate": 1, "coverage": 1}, {"copiers": 6, "rate": 0.9}], ids=str
)
def test_copiers_of_a_poor_source_are_found_and_outvoted(world):
    clusters, truths = generate(seed=0, entities=100, **world)
    section = learned(clusters)
    bloc = ["s00", *(f"s{10 + copier}" for copier in range(world["copiers"]))]
    assert [tuple(pair[:2]) for pair in section["copying"]] == list(combinations(bloc, 2))
    assert share_right(clusters, truths, None) < 0.75
    assert share_right(clusters, truths, section) > 0.95
    assert (
        f"{len(section['copying']) - 3} more pairs"
        in Fusion().describe(Config().fusion, section, Config())[1]
    )


def test_a_source_may_be_good_at_one_field_and_bad_at_another():
    def fields(source, n):
        return {"x": f"{n}", "y": f"{n + 1000 * (source == 'a' and n % 2)}"}

    clusters = [cluster(*((source, fields(source, n)) for source in "abcd")) for n in range(60)]
    clusters = [
        [r._replace(id=r.id._replace(id=str(n))) for r in c] for n, c in enumerate(clusters)
    ]
    accuracy = learned(clusters)["field_accuracy"]
    assert accuracy["x"]["a"] > 0.9
    assert accuracy["y"]["a"] == pytest.approx(0.5, abs=0.1)


def test_the_order_of_clusters_leaves_no_trace_and_labels_correct_them():
    clusters, _ = generate(seed=1, entities=30)
    section = learned(clusters)
    assert learned([records[::-1] for records in Random(0).sample(clusters, 30)]) == section
    labels = {record.id: record.id.id for records in clusters for record in records}
    assert learned(clusters, labels, [[r] for records in clusters for r in records]) == section


def test_nothing_is_learned_from_two_sources_or_from_sources_that_never_agree():
    assert learned([claiming("red", "red")]) == {}
    assert learned([claiming("red", "green", "blue")]) == {}
    assert learned([[record] for record in claiming("red", "red", "red")]) == {}


def test_a_source_is_not_judged_on_a_column_that_few_others_have():
    def fields(source, n):
        own = {"a": {"email": f"{n}@home.example"}, "b": {"email": f"{n}@work.example"}}
        return {"x": str(n), **own.get(source, {})}

    clusters = [
        [Record(RecordId(source, str(n)), fields(source, n)) for source in "abc"] for n in range(60)
    ]
    assert min(learned(clusters)["accuracy"].values()) > 0.95
