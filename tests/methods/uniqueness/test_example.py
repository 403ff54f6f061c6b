"""The paper's running example, from its graph to its entities."""

from itertools import combinations
from random import Random
from statistics import pstdev

import numpy as np
import pytest
from pytest import approx

from streamer.methods.uniqueness import cluster as clustering
from streamer.methods.uniqueness import match as matching
from streamer.methods.uniqueness.cluster import climb, initial_clusters
from streamer.methods.uniqueness.db_index import DbIndex
from streamer.methods.uniqueness.distance import Cluster, Distances
from streamer.methods.uniqueness.graph import Attribute, ValueGraph
from streamer.methods.uniqueness.linkage import ViolationRates, link
from tests.support.fusion import EXAMPLE

LABEL = {text: label for label, text in EXAMPLE["nodes"].items()}
SIMILAR = {frozenset(pair): alike for *pair, alike in EXAMPLE["similarities"]}
HARD, OTHER = EXAMPLE["hard_clustering"], EXAMPLE["alternative_clustering"]
CLIMB = EXAMPLE["hill_climbing"]
PHONES, ADDRESSES = EXAMPLE["name_phone_matching"], EXAMPLE["name_address_matching"]


def table_2(labels):
    alike = np.array([[SIMILAR.get(frozenset((a, b)), a == b) for b in labels] for a in labels])
    return alike.astype(float), alike.astype(float)


def example_graph():
    columns = ("name", "phone", "address")
    rows = [(r["source"], [[LABEL[r[c]]] for c in columns]) for r in EXAMPLE["records"]]
    return ValueGraph(rows, [Attribute(table_2)] * 3)


GRAPH = example_graph()
PLAIN, PENALISED = Distances(GRAPH, violations=1), Distances(GRAPH, violations=OTHER["p_S"])


def near(expected):
    return approx(expected, abs=1e-5)


def nodes(labels):
    return [GRAPH.spelling.index(label) for label in labels]


def index_of(clusters, distances=PENALISED):
    return DbIndex(distances, map(nodes, clusters))


def labelled(clusters):
    return sorted(sorted(GRAPH.spelling[node] for node in one) for one in clusters if one)


def climbed(start, distances=PENALISED):
    index = index_of(start, distances)
    climb(GRAPH, index)
    return labelled(one.nodes for one in index.clusters)


def lettered(distances):
    return {"".join("NPA"[i] for i in np.atleast_1d(key)): d for key, d in distances.items()}


C1, C2, C3, C4 = (Cluster(GRAPH, nodes(labels)) for labels in HARD["clusters"].values())


def test_edges_carry_the_sources_that_associate_two_values():
    sources = sorted({record["source"] for record in EXAMPLE["records"]})
    found = {
        (GRAPH.spelling[u], GRAPH.spelling[v]): {s for i, s in enumerate(sources) if bits >> i & 1}
        for u, edges in enumerate(GRAPH.edges)
        for v, bits in edges.items()
        if u < v
    }
    assert found == {(u, v): set(sources) for u, v, sources in EXAMPLE["graph_edges"]}


@pytest.mark.parametrize(
    ("name", "one", "other"),
    [("C1_C1", C1, C1), ("C1_C4", C1, C4), ("C1_C2", C1, C2), ("C4_C4", C4, C4)],
)
def test_similarity_distance(name, one, other):
    found, expected = lettered(PLAIN.similarity(one, other)), HARD["similarity_distance"]
    assert np.mean(list(found.values())) == near(expected[name])
    if f"{name}_by_attribute" in expected:
        assert found == near(expected[f"{name}_by_attribute"])


def test_association_distance():
    expected = HARD["association_distance"]
    found = {
        "C1_C1": PLAIN.cohesion(C1),
        "C1_C4": PLAIN.association(C1, C4),
        "C4_C4": PLAIN.cohesion(C4),
    }
    for name, by_pair in found.items():
        assert np.mean(list(by_pair.values())) == near(expected[name])
    for name in ("C1_C1", "C1_C4"):
        assert lettered(found[name]) == near(expected[f"{name}_by_pair"])


def test_the_index_of_the_ideal_clustering():
    index = index_of(HARD["clusters"].values(), PLAIN)
    matrix = np.where(np.eye(4), index.within, index.between)
    assert matrix == near(np.array(HARD["distance_matrix"]))
    assert index.worst == near(HARD["worst_ratio_per_cluster"])
    assert index.value == near(HARD["db_index"])
    assert index_of(HARD["clusters"].values()).value == near(HARD["db_index_with_penalty"])
    assert index_of([label] for label in GRAPH.spelling).value == HARD["db_index_of_all_singletons"]


def test_only_the_multi_value_penalty_prefers_the_ideal_clustering():
    merged = Cluster(GRAPH, nodes(OTHER["clusters"][3]))
    assert set(PLAIN.cohesion(merged).values()) == {OTHER["C4_association"]}
    penalised = lettered(PENALISED.cohesion(merged))
    assert penalised == near(OTHER["C4_association_by_pair_with_penalty"])
    assert np.mean(list(penalised.values())) == near(OTHER["C4_association_with_penalty"])
    for distances, figure, verdict in (
        (PLAIN, "db_index", "beats_ideal_without_penalty"),
        (PENALISED, "db_index_with_penalty", "beats_ideal_with_penalty"),
    ):
        value = index_of(OTHER["clusters"], distances).value
        assert value == near(OTHER[figure])
        assert (value < index_of(HARD["clusters"].values(), distances).value) == OTHER[verdict]


def test_climbing_makes_the_moves_of_example_3_3():
    assert GRAPH.spelling == CLIMB["node_order"]
    index = index_of(CLIMB["start"])
    assert index.value == near(CLIMB["start_index"])
    trials = [index.if_moved(*nodes(["N1"]), target) for target in (0, 1, 3)]
    assert trials == near(CLIMB["index_if_N1_moves_to_C1_C2_C4"])
    moves = climb(GRAPH, index_of(CLIMB["start"]))
    assert [[turn, GRAPH.spelling[n], f"C{to + 1}"] for turn, n, to in moves] == CLIMB["moves"]
    for (_, node, target), value in zip(moves, CLIMB["index_after_each_move"], strict=True):
        index.move(node, target)
        assert index.value == near(value)
    assert climbed(CLIMB["start"]) == CLIMB["result"]


def test_without_the_penalty_ms_corp_joins_macrosoft():
    assert climbed(CLIMB["start"], PLAIN) == CLIMB["result_without_penalty"]


def test_without_the_guards_three_phones_become_one_value(monkeypatch):
    def anywhere(graph, index, node):
        return (i for i, one in enumerate(index.clusters) if one.nodes and i != index.home[node])

    monkeypatch.setattr(clustering, "_targets", anywhere)
    assert climbed(CLIMB["start"]) == CLIMB["result_without_phone_guard"]


def test_the_hungarian_start_leads_to_the_same_values():
    expected, start = CLIMB["literal_hungarian_start"], initial_clusters(GRAPH)
    assert labelled(start) == labelled(map(nodes, expected["start"]))
    for name, value, weight in (edge for side in expected["matching"].values() for edge in side):
        ends = [nodes(end.split("+")) for end in (name, value)]
        assert list(GRAPH.weights(ends[:1], ends[1:]).values()) == [weight]
        assert any({*ends[0], *ends[1]} <= set(one) for one in start)
    assert labelled(clustering.cluster(GRAPH, 0.2)) == expected["result"]


def values_in(clusters):
    return labelled(value for one in clusters for value in GRAPH.by_attribute(nodes(one)))


def test_nearly_every_order_of_nodes_finds_the_right_values():
    right = 0
    for seed in range(200):
        order = Random(seed).sample(range(11), 11)
        index = index_of(CLIMB["start"])
        climb(GRAPH, index, order)
        found = labelled(one.nodes for one in index.clusters)
        right += values_in(found) == sorted(EXAMPLE["value_clusters"])
    # 190 with other random orders and fewer guards.
    assert right >= 180


def edge(labels):
    return tuple(nodes([label[:2] for label in labels[:2]]))


def weights_of(letter):
    values = [nodes(value) for value in EXAMPLE["value_clusters"] if value[0][0] == letter]
    return GRAPH.weights([nodes(["N1", "N2", "N3"]), nodes(["N4"])], values)


def optimum(weights, alpha):
    """The best of all subsets of edges in which at most half of each side has several."""

    def feasible(edges):
        for side in (0, 1):
            ends = [one[side] for one in edges]
            if len({e for e in ends if ends.count(e) > 1}) > len({w[side] for w in weights}) / 2:
                return False
        return True

    subsets = (s for size in range(len(weights) + 1) for s in combinations(sorted(weights), size))
    return list(max(filter(feasible, subsets), key=lambda s: matching.score(s, weights, alpha)))


@pytest.mark.parametrize(("letter", "expected"), [("P", PHONES), ("A", ADDRESSES)])
def test_match_finds_the_optimal_edges(letter, expected):
    weights = weights_of(letter)
    assert weights == {edge(row): row[2] for row in expected["edge_weights"]}
    alpha = matching.smoothing(weights)
    assert alpha == near(expected["alpha"])
    found = sorted(matching.match(weights, expected["p1"], expected["p2"]))
    assert found == optimum(weights, alpha) == list(map(edge, expected["optimal_edges"]))
    assert matching.score(found, weights, alpha) == near(expected["optimal_score"])


def test_match_takes_the_steps_of_example_4_4():
    weights = weights_of("P")
    alpha = matching.smoothing(weights)
    for label, score in PHONES["LS2"].items():
        own = sorted((w for ends, w in weights.items() if edge([label])[0] in ends), reverse=True)
        assert matching.local_score(own[:2], alpha) == near(score)
    limits = {edge([label])[0]: limit for label, limit in PHONES["degree_limits"].items()}
    assert matching.degree_limits(weights, 0.5, 0.5, alpha) == limits
    chosen = matching.match(weights, 0.5, 0.5)
    assert chosen == list(map(edge, PHONES["greedy_edges_in_order"]))
    scores = [matching.score(chosen[:count], weights, alpha) for count in (1, 2, 3)]
    assert scores == near(PHONES["greedy_scores"])
    hard = matching.match(weights, 0, 0)
    assert matching.score(hard, weights, alpha) == near(PHONES["one_to_one_score"])


def test_the_second_phone_needs_the_sample_deviation_and_a_quota_rounded_up(monkeypatch):
    weights = weights_of("P")
    assert matching.match(weights, 0.3, 0.3) == list(map(edge, PHONES["greedy_edges_in_order"]))
    # Rounded down, 0.3 allows none of the two names, and one of the four phones.
    rounded_down = PHONES["edges_at_violation_rate_0_3_rounded_down"]
    assert matching.match(weights, 0, 1 / 4) == list(map(edge, rounded_down))
    monkeypatch.setattr(matching, "_deviation", pstdev)
    alpha = matching.smoothing(weights)
    assert alpha == near(PHONES["alpha_with_population_deviation"])
    best = PHONES["optimal_edges_with_population_deviation"]
    assert optimum(weights, alpha) == list(map(edge, best))


def test_cluster_and_match_give_the_entities_of_table_1():
    value_of, entities = link(GRAPH, ViolationRates())
    spellings = {
        value: [n for n in value_of if value_of[n] == value] for value in value_of.values()
    }
    assert labelled(spellings.values()) == sorted(EXAMPLE["value_clusters"])
    found = (
        [n for v in (name, *values) for n in spellings[v]] for name, values in entities.items()
    )
    expected = ([LABEL[t] for texts in one.values() for t in texts] for one in EXAMPLE["entities"])
    assert labelled(found) == sorted(map(sorted, expected))
