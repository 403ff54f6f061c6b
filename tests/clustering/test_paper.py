"""The worked examples of "Incremental Record Linkage", and the counterexamples to its claims."""

import json
import random
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from streamer import Change
from streamer.clustering.cluster_sums import ClusterSums, correlation_cost
from streamer.clustering.components import components
from streamer.clustering.correlation import solve_correlation
from streamer.clustering.db_index import DbIndex, distances
from streamer.clustering.graph import Increment, parts_of
from streamer.clustering.greedy import greedy_steps
from streamer.clustering.greedy_corr import CorrelationOperators
from streamer.clustering.greedy_general import GeneralOperators, directly_connected
from streamer.clustering.monoconnected import MonoConnected
from streamer.clustering.partition import partition
from streamer.clustering.regions import nodes_in
from streamer.clustering.working import WorkingClusters
from streamer.domain.weights import CERTAIN
from streamer.stages.reader import Reader
from tests.support.graphs import NamedGraph, every_labelling, names, node, penalty, sets
from tests.support.matchers import engine_with, graph_matcher

PAPER = json.loads(Path(__file__).with_name("incremental.json").read_text())
EDGES = PAPER["similarity_graph"]["edges"]
STEPS = PAPER["steps"]
COUNTER = PAPER["counterexamples"]
INSERTS = [
    pytest.param(before["clustering"]["value"], step, id=step["step"])
    for before, step in pairwise(STEPS)
    if "insert" in step
]


def near(figure):
    return pytest.approx(figure["value"], abs=1e-5)


def applied(engine, step):
    changes = [Change.upsert(name, {"v": name}) for name in step.get("insert", ())]
    engine.apply(changes + [Change.delete(name) for name in step.get("delete", ())])
    return {frozenset(m.id for m in members) for _, members in Reader(engine.store).clusters()}


def arrays(edges, clustering, new=()):
    clustering = [*clustering, *([name] for name in new)]
    graph = NamedGraph(edges, clustering)
    (weights,) = graph.matrices([graph.nodes])
    labels = np.array(list(map(graph.cluster_of, graph.nodes)))
    return graph.nodes, weights, np.ones(len(labels), dtype=np.int64), labels


def corr_trace(edges, clustering, new):
    graph = NamedGraph(edges, clustering, new)
    clusters = WorkingClusters(graph)
    start = clusters.directly_connected(list(map(node, new)))
    for op, changed in greedy_steps(CorrelationOperators(clusters), start):
        everything = [names(cluster.nodes) for cluster in clusters.homes(graph.nodes)]
        yield op, {names(cluster.nodes) for cluster in changed}, everything


def general_trace(edges, clustering, new):
    nodes, *matrix = arrays(edges, clustering, new)
    blocks = ClusterSums(*matrix, correlation_cost)
    start = directly_connected(blocks, np.array([nodes.index(node(name)) for name in new]))
    for op, changed in greedy_steps(GeneralOperators(blocks), start):
        result = {names(nodes[i] for i in blocks.members(label)) for label in changed}
        yield op, result, list(map(names, parts_of(nodes, blocks.labels)))


@pytest.mark.parametrize("algorithm", ["connected", "monoconnected", "iterative", "greedy"])
def test_starbucks_has_the_listed_clustering_and_penalty_after_every_increment(
    new_store, algorithm
):
    store = new_store()
    applied(engine_with(graph_matcher(EDGES), store), STEPS[0])
    engine = engine_with(graph_matcher(EDGES), store, clustering__algorithm=algorithm)
    for step in STEPS:
        clustering = applied(engine, step)
        assert clustering == sets(step["clustering"]["value"])
        assert penalty(EDGES, clustering) == near(step["penalty"])


@pytest.mark.parametrize("trace", [corr_trace, general_trace])
@pytest.mark.parametrize(("before", "step"), INSERTS)
def test_greedy_takes_the_listed_steps(trace, before, step):
    taken = [
        (op, new, penalty(EDGES, all)) for op, new, all in trace(EDGES, before, step["insert"])
    ]
    assert taken == [
        (listed["op"], sets(listed["result"]), pytest.approx(listed["penalty"]))
        for listed in step["greedy_trace"]["value"]
    ]


@pytest.mark.parametrize(("before", "step"), INSERTS)
def test_greedy_reaches_the_optimum_in_any_order(before, step):
    rng = random.Random(0)
    _, weights, sizes, labels = arrays(EDGES, before, step["insert"])
    for _ in range(200):
        order = np.array(rng.sample(range(len(labels)), len(labels)))
        blocks = ClusterSums(weights[np.ix_(order, order)], sizes, labels[order], correlation_cost)
        start = directly_connected(blocks, np.flatnonzero(labels[order] > len(before)))
        list(greedy_steps(GeneralOperators(blocks), rng.sample(start, len(start))))
        assert blocks.cost == near(step["penalty"])


@pytest.mark.parametrize(("before", "step"), INSERTS)
def test_an_increment_has_the_listed_components(before, step):
    graph, seeds = NamedGraph(EDGES, before, step["insert"]), list(map(node, step["insert"]))
    (component,), _ = components(graph, seeds, 500)
    assert names(component) == set(step["connected_component"]["value"])
    direct = nodes_in(WorkingClusters(graph).directly_connected(seeds))
    assert names(direct) == set(step["directly_connected_component"]["value"])
    untouched = ClusterSums(*arrays(EDGES, before, step["insert"])[1:], correlation_cost)
    assert untouched.cost == near(step["penalty_with_new_records_as_singletons"])


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step["step"])
def test_the_listed_clustering_is_the_only_optimum(step):
    graph = NamedGraph(EDGES, step["clustering"]["value"])
    for component in components(graph, graph.nodes, 500)[0]:
        options = [parts_of(component, labels) for labels in every_labelling(len(component))]
        costs = np.array([penalty(EDGES, list(map(names, parts))) for parts in options])
        (best,) = np.flatnonzero(costs < costs.min() + 1e-9)
        assert set(map(names, options[best])) <= sets(step["clustering"]["value"])


@pytest.mark.parametrize("item", PAPER["worked_examples"]["items"], ids=lambda item: item["ref"])
def test_each_worked_penalty(item):
    blocks = ClusterSums(*arrays(EDGES, item["clustering"])[1:], correlation_cost)
    assert blocks.cost == near(item["penalty"])


def test_naive_keeps_its_early_mistakes():
    first = engine_with(graph_matcher(EDGES))
    applied(first, STEPS[0])
    engine = engine_with(graph_matcher(EDGES), first.store, clustering__algorithm="naive")
    for name in (name for step in STEPS[1:5] for name in step["insert"]):
        clustering = applied(engine, {"insert": [name]})
    assert clustering == sets(PAPER["naive_baseline"]["clustering"]["value"])
    assert penalty(EDGES, clustering) == near(PAPER["naive_baseline"]["penalty"])


@pytest.mark.parametrize("variant", PAPER["rule_variants"], ids=lambda variant: variant["rule"])
def test_other_readings_of_the_similarity_rule(variant):
    edges = EDGES + variant["edges_that_differ"]
    engine = engine_with(graph_matcher(edges))
    found = [applied(engine, step) for step in STEPS[:5]]
    assert [penalty(edges, one) for one in found] == near(variant["optimal_penalty_D0_to_dD4"])
    same = [a == sets(b["clustering"]["value"]) for a, b in zip(found, STEPS, strict=False)]
    assert same == variant["same_clusterings_as_paper"]["value"]
    assert found[-1] == sets(variant["final_clustering"]["value"])


def block_sums(weights, labels):
    member = (labels[:, None] == np.unique(labels)).astype(np.int64)
    return member.sum(axis=0), member.T @ (weights - np.diag(weights.diagonal())) @ member


def test_the_db_index_of_the_first_clustering():
    listed = PAPER["db_index"]
    _, weights, _, labels = arrays(EDGES, listed["clustering"])
    blocks, index = block_sums(weights, labels), DbIndex(listed["alpha"], listed["beta"])
    assert list(distances(*blocks).diagonal()) == near(listed["intra_distance"])
    assert distances(*blocks)[3, 4] == near(listed["inter_distance_C4_C5"])
    assert list(index.separations(*blocks)) == near(listed["separation"])
    assert index(*blocks) == near(listed["index"])
    assert DbIndex()(*blocks) == near(
        listed["with_experiment_parameters"]["index_of_same_clustering"]
    )


@cache
def distances_of_every_clustering():
    """By the number of clusters, worked out apart from the product."""
    _, weights, _, _ = arrays(EDGES, STEPS[0]["clustering"]["value"])
    distance, others = 1 - weights / CERTAIN, 1 - np.eye(10)
    labellings = every_labelling(10)
    found = []
    for count in range(2, 11):
        rows = labellings[labellings.max(axis=1) == count - 1]
        member = (rows[:, :, None] == np.arange(count)).astype(float)
        total, pairs = (member.transpose(0, 2, 1) @ m @ member for m in (distance, others))
        found.append(total / np.maximum(pairs, 1))
    return found


@pytest.mark.parametrize(
    "listed", [PAPER["db_index"], PAPER["db_index"]["with_experiment_parameters"]]
)
def test_hill_climbing_reaches_the_lowest_db_index_of_all(listed):
    nodes, weights, sizes, _ = arrays(EDGES, STEPS[0]["clustering"]["value"])
    index = DbIndex(listed["alpha"], listed["beta"])
    labels = index.climb(weights, sizes, partition(weights, sizes))
    assert set(map(names, parts_of(nodes, labels))) == sets(listed["optimal_clustering"]["value"])
    assert index(*block_sums(weights, labels)) == near(listed["optimal_index"])
    lowest = []
    for between in distances_of_every_clustering():
        within = between.diagonal(axis1=1, axis2=2)
        measure = (within[:, :, None] + within[:, None] + index.alpha) / (between + index.beta)
        lowest.append((measure * (1 - np.eye(within.shape[1]))).max(axis=2).mean(axis=1).min())
    assert min(lowest) == near(listed["optimal_index"])


@pytest.mark.parametrize(
    ("algorithm", "result", "cost"),
    [
        ("iterative", "iterative_result", "iterative_penalty"),
        ("greedy", "greedy_result", "iterative_penalty"),
        ("connected", "optimum", "optimal_penalty"),
    ],
)
def test_iterative_and_greedy_miss_an_optimum_that_connected_finds(algorithm, result, cost):
    case = COUNTER["iterative_is_not_optimal"]
    first = engine_with(graph_matcher(case["edges"]))
    assert applied(first, {"insert": "abc"}) == sets(case["start"])
    engine = engine_with(graph_matcher(case["edges"]), first.store, clustering__algorithm=algorithm)
    assert applied(engine, case) == sets(case[result]["value"])
    assert penalty(case["edges"], case[result]["value"]) == near(case[cost])


@pytest.mark.parametrize("algorithm", ["connected", "monoconnected", "iterative", "greedy"])
def test_a_delete_revisits_the_neighbouring_clusters(algorithm):
    case = COUNTER["monoconnected_delete_is_not_optimal"]
    engine = engine_with(graph_matcher(case["edges"]), clustering__algorithm=algorithm)
    assert applied(engine, {"insert": "abc"}) == sets(case["start"])
    found = applied(engine, case)
    assert found == sets(case["optimum"]["value"])
    assert penalty(case["edges"], found) == near(case["optimal_penalty"])
    assert penalty(case["edges"], case["literal_result"]["value"]) == near(case["literal_penalty"])


def test_monoconnected_solves_nothing_when_a_lone_record_is_deleted():
    solved = []

    def solver(graph, parts):
        solved.extend(parts)
        return solve_correlation(graph, parts)

    graph = NamedGraph(EDGES, STEPS[-1]["clustering"]["value"])
    increment = Increment(beside_deleted={node("r2"), node("r3")}, shrunk={99})
    assert (MonoConnected(solver, 500)(graph, increment).parts, solved) == ([], [])


@pytest.mark.parametrize("trace", [corr_trace, general_trace])
def test_a_move_that_gains_nothing_is_not_made(trace):
    case = COUNTER["zero_gain_move_loops"]
    assert next(trace(case["edges"], case["start"], case["insert"]), None) is None
    assert penalty(case["edges"], [*case["start"], case["insert"]]) == near(case["penalty"])
