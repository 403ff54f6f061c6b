"""Section 5 of "Robust Group Linkage", against its examples."""

from itertools import product
from statistics import mean

import pytest
from pytest import approx

from streamer.methods.groups.shapes import BREAK, Shape
from streamer.methods.groups.similarity import (
    AttributeWeights,
    Signature,
    dominant_similarity,
    similarity,
)
from streamer.methods.groups.sv_index import Clustering, Element, benefit, on_border, silhouette
from tests.support.groups import PAPER

CR2, CR3, R11, R12, R13, R19, R20 = range(7)
ELEMENTS = [[14, 15], [16, 17, 18], [11], [12], [13], [19], [20]]
INITIAL = [(CR2, R12, R13), (CR3,), (R11,), (R19,), (R20,)]
CORRECT = [(CR2, R11, R12, R13), (CR3,), (R19,), (R20,)]
MERGED = [(CR2, CR3, R11, R12, R13), (R19,), (R20,)]
MOVED = [(CR2, R11, R12), (CR3, R13), (R19,), (R20,)]
# Table 5 only fits with these, and with an element counted in its own cluster.
FITTED = AttributeWeights(strong=0.72)


def signature(numbers, multi=()):
    def shape(fields):
        links = tuple(filter(None, [fields["phone"], *fields["url"].split(";")]))
        return Shape((fields["name"],), links, "", tuple(c + BREAK + fields[c] for c in multi))

    return Signature((shape(PAPER[f"r{number}"]), 1) for number in numbers)


def clustering(multi, weights):
    return Clustering([Element(signature(e, multi), len(e) > 1) for e in ELEMENTS], weights)


def table(clusters, multi=("location",), weights=FITTED):
    """Each element's similarity to each cluster, with the element left in its own."""
    whole = clustering(multi, weights)
    return [
        [
            1 if c == (e,) else similarity(whole.signature((e,)), whole.signature(c), weights)
            for c in clusters
        ]
        for e in range(7)
    ]


def silhouettes(rows, clusters, **constants):
    homes = {e: place for place, cluster in enumerate(clusters) for e in cluster}
    return [
        silhouette(row[homes[e]], max(s for p, s in enumerate(row) if p != homes[e]), **constants)
        for e, row in enumerate(rows)
    ]


def valid_clusterings():
    """Each satellite is with a core or alone, and the cores are together or apart."""
    satellites = range(2, 7)
    for cores in ([(CR2,), (CR3,)], [(CR2, CR3)]):
        for homes in product(range(len(cores) + 1), repeat=5):
            chosen = list(zip(satellites, homes, strict=True))
            grown = [(*c, *(s for s, home in chosen if home == p)) for p, c in enumerate(cores)]
            clusters = grown + [(s,) for s, home in chosen if home == len(cores)]
            if len(clusters) > 1:
                yield clusters


def test_a_value_weighs_its_share_of_the_core():
    core = signature(range(1, 8))
    weights = [core.weight(phone) for phone in ("808", "101", "102")]
    assert weights == approx([0.714286, 0.142857, 0.142857], abs=1e-5)
    assert dominant_similarity(signature([8]), core, 0.9) == approx(0.642857, abs=1e-5)
    core.links["homedepot"] = 1
    assert dominant_similarity(signature([8]), core, 0.9) == approx(0.128571, abs=1e-5)


def test_weak_evidence_adds_to_strong():
    weights, multi = AttributeWeights(strong=0.8), ("location", "category")
    assert dominant_similarity(signature([13]), signature([14, 15]), 0.8) == approx(0.8)
    assert similarity(signature([13]), signature([14, 15]), weights) == approx(0.9)
    assert similarity(signature([13], multi), signature([14, 15], multi), weights) == approx(1)


def test_the_first_round_of_initialisation(monkeypatch):
    monkeypatch.setattr("streamer.methods.groups.sv_index._ROUNDS", 1)
    assert clustering(["location"], FITTED).initial() == INITIAL


def test_table_5a():
    rows = table(INITIAL)
    assert rows == [
        approx(row, abs=1e-5)
        for row in (
            [0.95, 0.5, 0.5, 0.5, 0.5], [0.6, 1, 0.5, 0.5, 0.5], [0.7, 0.5, 1, 0.5, 0.5],
            [0.99, 0.5, 0.95, 0.5, 0.5], [1, 0.9, 0.95, 0.5, 0.5], [0.5, 0.5, 0.5, 1, 0.5],
            [0.5, 0.5, 0.5, 0.5, 1],
        )
    ]  # fmt: skip
    rows[CR2][0] = 0.9  # As printed.
    scores = silhouettes(rows, INITIAL, alpha=0, beta=0)
    assert scores == approx([0.444444, 0.4, 0.3, 0.040404, 0.05, 0.5, 0.5], abs=1e-5)
    assert mean(scores) == approx(0.319264, abs=1e-5)
    border = [e for e, score in enumerate(scores) if on_border(score, 0.3)]
    assert border == [R11, R12, R13]
    assert benefit(scores[e] for e in border) == approx(2.609596, abs=1e-5)
    assert silhouettes(rows, INITIAL)[R11] == approx(0.303922, abs=1e-5)


def test_table_5b():
    rows = table(CORRECT)
    assert rows == [
        approx(row, abs=1e-5)
        for row in (
            [0.87, 0.5, 0.5, 0.5], [0.58, 1, 0.5, 0.5], [0.79, 0.5, 0.5, 0.5],
            [0.9564, 0.5, 0.5, 0.5], [0.971376, 0.9, 0.5, 0.5], [0.5, 0.5, 1, 0.5],
            [0.5, 0.5, 0.5, 1],
        )
    ]  # fmt: skip
    printed = [[round(cell, 2) for cell in row] for row in rows]
    scores = silhouettes(printed, CORRECT, alpha=0, beta=0)
    assert scores == approx([0.425287, 0.42, 0.367089, 0.479167, 0.072165, 0.5, 0.5], abs=1e-5)
    assert mean(scores) == approx(0.394815, abs=1e-5)
    assert mean(silhouettes(table(MOVED), MOVED, alpha=0, beta=0)) == approx(0.320918, abs=1e-5)


@pytest.mark.parametrize(
    ("multi", "expected"),
    [
        (["category"], [0.30795, 0.371788, 0.355782, 0.269484]),
        (["location", "category"], [0.296919, 0.39349, 0.379285, 0.259049]),
    ],
)
def test_the_true_chains_have_the_best_index_and_adjusting_finds_them(multi, expected):
    whole = clustering(multi, AttributeWeights())
    assert list(map(whole.index, (INITIAL, CORRECT, MERGED, MOVED))) == approx(expected, abs=1e-5)
    assert len(list(valid_clusterings())) == 274
    assert max(valid_clusterings(), key=whole.index) == CORRECT
    for start in (INITIAL, whole.initial()):
        assert sorted(clustering(multi, AttributeWeights()).adjust(start)) == CORRECT


@pytest.mark.parametrize(
    ("multi", "weights", "expected", "best"),
    [
        (["location"], FITTED, [0.32692, 0.396952, 0.394129, 0.325013], CORRECT),
        (["category"], AttributeWeights(), [0.312914, 0.389747, 0.408252, 0.307866], MERGED),
    ],
)
def test_counting_an_element_in_its_own_cluster_can_merge_the_chains(
    multi, weights, expected, best
):
    def index(clusters):
        return mean(silhouettes(table(clusters, multi, weights), clusters))

    assert list(map(index, (INITIAL, CORRECT, MERGED, MOVED))) == approx(expected, abs=1e-5)
    assert max(valid_clusterings(), key=index) == best


def test_adjusting_moves_a_satellite_to_the_cluster_that_suits_it():
    astray = [(CR2, R11, R13), (CR3, R12), (R19,), (R20,)]
    assert sorted(clustering(["category"], AttributeWeights()).adjust(astray)) == CORRECT
