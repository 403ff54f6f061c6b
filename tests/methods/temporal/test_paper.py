"""Every figure of the paper's worked examples that can be recomputed."""

from itertools import product
from math import log, prod

import numpy as np
import pytest
from pytest import approx
from rapidfuzz.distance import Levenshtein

from streamer.domain.accuracy import accuracy
from streamer.domain.config.temporal import TemporalConfig
from streamer.methods.temporal import adjusted, average, decay, late
from streamer.methods.temporal.early import Signatures
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.names import Names
from streamer.methods.temporal.profiles import split_name
from tests.support.temporal import PAPER, ROWS, as_sets, grouped, record, timeline

LEARNING, LATE, ADJUSTED = (
    PAPER[k] for k in ("decay_learning", "late_binding", "adjusted_binding")
)
ORDER = PAPER["processing_order"]


def near(value):
    return approx(value, abs=1e-5)


def lives(attribute, exclude=(), **entities):
    return [
        decay.life_spans((ROWS[id]["year"], ROWS[id][attribute]) for id in ids if id not in exclude)
        for ids in (PAPER["entities"] | entities).values()
    ]


def at(curve, gap):
    return curve[min(int(gap), len(curve) - 1)]


def assert_disagreement(found, method, expected):
    full, partial = decay.span_lengths(found, method)
    if "full" in expected:
        assert sorted(length for length, _ in full) == expected["full"]
    else:
        assert np.array(full) == near(np.array(expected["full_length_and_probability"]))
    assert sorted(partial) == expected["partial"]
    curve = decay.disagreement_decay(found, method)
    assert {gap: at(curve, gap) for gap in expected["decay"]} == near(expected["decay"])


def assert_quality(clustering, expected):
    entity = {id: name for name, ids in PAPER["entities"].items() for id in ids}
    score = accuracy((n, entity[id]) for n, ids in enumerate(clustering) for id in ids).pairwise
    assert {**score._asdict(), "f1": score.f1} == near(expected)


@pytest.mark.parametrize("example", ["deterministic_disagreement", "agreement"])
def test_life_spans(example):
    given = LEARNING[example]
    found = lives(given["attribute"], given.get("exclude", ()))
    assert [[span._asdict() for span in life] for life in found] == list(
        given["life_spans"].values()
    )


@pytest.mark.parametrize("method", ["deterministic", "probabilistic"])
def test_disagreement_decay_of_affiliation(method):
    assert_disagreement(lives("affiliation", ["r10"]), method, LEARNING[f"{method}_disagreement"])


@pytest.mark.parametrize("method", ["single-count", "deterministic"])
def test_single_count_decay_counts_an_entity_once(method):
    given = LEARNING["single_count"]
    found = [
        [decay.Span(None, last_seen=span["start"], **span) for span in life]
        for life in given["life_spans_by_entity"]
    ]
    assert_disagreement(found, method, given[method.replace("-", "_")])


@pytest.mark.parametrize("given", LEARNING["same_year_tie_when_r10_is_kept"])
def test_records_of_one_year_keep_their_order(given):
    assert_disagreement(lives("affiliation", E3=given["order"]), "deterministic", given)


def test_decay_is_zero_where_no_span_is_long_enough():
    curve = decay.disagreement_decay([[decay.Span("a", 0, 3, 2, False)]], "deterministic")
    assert at(curve, 3) == LEARNING["zero_denominator"]["decay_by_formula"]["3"] == at(curve, 4)


def test_agreement_decay_of_name():
    given, found = LEARNING["agreement"], lives("name")
    assert list(found[1][0][1:3]) == given["E2_span_of_Xin_Dong"]
    finite, unshared = decay.span_distances(found, "deterministic")
    assert [distance for distance, _ in finite] + ["inf"] * unshared == given["span_distances"]
    curve = decay.agreement_decay(found, "deterministic")
    assert {gap: at(curve, gap) for gap in given["decay"]} == near(given["decay"])


def test_similarity_of_r2_and_r5():
    given = PAPER["similarity"]["r2_r5"]
    alike = np.array([0.9, 0.0])
    weights = average.attribute_weight(alike, np.array([0.05, 0.0]), np.array([0.0, 0.9]))
    assert weights == near(list(given["weights"].values()))
    assert (decayed := average.weighted_similarity(alike, weights)) == near(given["decayed"])
    assert average.weighted_similarity(alike, np.ones(2)) == near(given["undecayed"])
    pair = timeline([record(**ROWS["r2"]), record(**ROWS["r5"])]).against_earlier(1)
    coauthors = average.list_similarity(pair.similarity[2], np.array(0.05))
    assert coauthors == near([given["coauthor_similarity"]])
    assert average.with_lists(decayed, coauthors) == near(given["with_coauthors"])


def test_similarity_of_r1_and_r2_with_the_learned_curves():
    given, alike = PAPER["similarity"]["r1_r2"], np.array([1.0, 0.0])
    shared = at(decay.agreement_decay(lives("name"), "deterministic"), 13)
    changed = at(decay.disagreement_decay(lives("affiliation", ["r10"]), "deterministic"), 13)
    weights = average.attribute_weight(alike, np.array([shared, 0]), np.array([0, changed]))
    assert weights == near([2 / 3, 0])
    assert average.weighted_similarity(alike, weights) == given["decayed_with_curves_learned_above"]
    assert average.weighted_similarity(alike, np.ones(2)) == given["undecayed"]
    assert average.weighted_similarity(alike, np.zeros(2)) == given["undecayed"]


@pytest.mark.parametrize(("pair", "by_edits"), PAPER["similarity"]["levenshtein_names"].items())
def test_names_that_edit_distance_parts_can_still_be_one(pair, by_edits):
    assert Levenshtein.normalized_similarity(*pair.split("|")) == near(by_edits)
    found = Names(Knowledge({}, [])).compare(*map(split_name, pair.split("|")))
    assert (found.given, found.surname) == (1, 1)


def test_signatures_of_early_binding():
    given = PAPER["early_binding"]
    signatures = Signatures(timeline([record(**ROWS[id]) for id in ORDER]))
    for place, (id, name, _, earliest, latest) in enumerate(given["signature_after_each_record"]):
        cluster = int(name[1]) - 1
        signatures.add(place, cluster)
        held = np.flatnonzero(signatures.holds[1] & (signatures.labels == cluster))
        assert {ROWS[ORDER[n]]["affiliation"] for n in held} == {ROWS[id]["affiliation"]}
        assert (signatures.earliest[1, cluster], signatures.latest[1, cluster]) == (
            earliest,
            latest,
        )
    assert grouped(ORDER, signatures.labels) == as_sets(given["clustering"])
    assert_quality(given["clustering"], given["quality"])


def test_evidence_of_late_binding():
    decayed = np.array([[1, 0.89, 0.8], [0.89, 1, 0.4], [0.8, 0.4, 1]])
    compared = []

    def keep_all(similarity):
        compared.append(similarity.tolist())
        return late.edge_deletion(TemporalConfig(deletion="none"), 0.8)(similarity)

    evidence = late.collect_evidence(decayed, np.full((3, 3), 0.5), LATE["theta"], keep_all)
    assert evidence[1, :2] == near(LATE["r2_probabilities"])
    assert [*compared[2], LATE["theta"]] == near(LATE["r7"]["similarity_to_C1_C2_new"])
    assert evidence[2] == near(LATE["r7"]["probabilities"])


def test_decision_of_late_binding_is_the_likeliest_valid_clustering():
    evidence = np.zeros((12, 12))
    for id, edges in LATE["edge_weights"].items():
        for cluster, weight in edges.items():
            evidence[ORDER.index(id), ORDER.index(LATE["founders"][cluster])] = weight
    labels = late.decide(evidence)
    assert grouped(ORDER, labels) == as_sets(LATE["decision"])
    assert_quality(LATE["decision"], LATE["quality"])
    rows = evidence.tolist()
    choices = product(*(np.flatnonzero(row).tolist() for row in rows))
    valid = (choice for choice in choices if all(choice[first] == first for first in choice))
    assert tuple(labels) == max(valid, key=lambda choice: prod(map(list.__getitem__, rows, choice)))


@pytest.mark.parametrize(
    ("strength", "case"), [(2, "lambda_2"), (0.5, "lambda_half_experiment_default")]
)
def test_adjusted_binding_moves_r10_only_under_strong_continuity(strength, case):
    given, line = (
        ADJUSTED[case],
        timeline([record(**ROWS[id]) for id in ("r9", "r10", "r11", "r12")]),
    )
    line.decayed = np.ones((4, 4))
    line.decayed[1] = line.decayed[:, 1] = ADJUSTED["consistency"]["C4"]
    similarity, _ = adjusted.estimate(line, np.eye(2)[[0, 1, 0, 0]], strength)
    assert similarity[1] == near([given["similarity_C4"], given["similarity_C5"]])
    labels = adjusted.adjust(line, np.array([0, 1, 0, 0]), strength)
    assert (labels[1] == labels[0]) == given["r10_moves"]


def test_continuity():
    with_c4 = adjusted.continuity(2009, 2008, 2010, 2, 1)
    assert with_c4 == near(ADJUSTED["lambda_2"]["continuity_C4"])
    far = adjusted.continuity(1991, 2004, 2010, 2, 1)
    assert far == near(ADJUSTED["continuity_r1_with_r2_to_r6_lambda_2"])
    gain = log(with_c4 / adjusted.continuity(2009, 2009, 2009, 2, 1)) / 2
    assert -log(0.6) / gain == near(ADJUSTED["break_even_lambda"])
