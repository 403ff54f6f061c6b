import random
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from streamer import Change, InputError
from streamer.clustering.algorithms import algorithm_for
from streamer.clustering.cautious import cautious
from streamer.clustering.cluster_sums import ClusterSums, correlation_cost
from streamer.clustering.components import components, pieces
from streamer.clustering.correlation import solve_correlation
from streamer.clustering.db_index import DbIndex
from streamer.clustering.graph import Increment
from streamer.clustering.greedy_general import GeneralGreedy
from streamer.clustering.partition import partition
from streamer.domain.config import Config
from streamer.domain.config.clustering import ClusteringConfig
from streamer.domain.weights import APART, CERTAIN
from streamer.stages.reader import Reader
from tests.support.graphs import NamedGraph, every_labelling, names, penalty, random_edges
from tests.support.matchers import FunctionMatcher, engine_with, graph_matcher


def random_weights(rng, count, apart=0.0):
    upper = np.triu(rng.integers(0, CERTAIN, (count, count)), 1)
    upper[np.triu(rng.random((count, count)) < apart, 1)] = APART
    return upper + upper.T + CERTAIN * np.eye(count, dtype=np.int64)


def costs(weights, sizes, labellings):
    """The penalty of each row of labels, or infinity if it joins a pair that must stay apart."""
    a, b = np.triu_indices(len(sizes), 1)
    together = labellings[:, a] == labellings[:, b]
    similarity = np.maximum(weights[a, b], 0)
    total = np.where(together, CERTAIN - similarity, similarity) @ (sizes[a] * sizes[b])
    return np.where((together & (weights[a, b] == APART)).any(axis=1), np.inf, total)


labellings = cache(every_labelling)


def single_steps(labels):
    """Every clustering that one move or one merge gives."""
    moves = [
        np.where(np.arange(len(labels)) == node, target, labels)
        for node in range(len(labels))
        for target in (*set(labels.tolist()), -1)
    ]
    merges = [np.where(labels == a, b, labels) for a, b in combinations(set(labels.tolist()), 2)]
    return np.array(moves + merges)


@pytest.mark.parametrize("count", range(1, 10))
def test_the_default_solver_reaches_the_exhaustive_optimum(count):
    rng = random.Random(count)
    for _ in range(60):
        edges = random_edges(rng, count, rng.choice([0.4, 0.7, 1]))
        graph = NamedGraph(edges, [], [f"n{i}" for i in range(count)])
        parts = solve_correlation(graph, components(graph, graph.nodes, 500)[0])
        (weights,) = graph.matrices([graph.nodes])
        least = costs(weights, np.ones(count, dtype=int), labellings(count)).min() / CERTAIN
        assert penalty(edges, list(map(names, parts))) == pytest.approx(least)


@pytest.mark.parametrize("count", [3, 6, 8])
def test_the_optimum_counts_copies_and_keeps_rivals_apart(count):
    rng = np.random.default_rng(count)
    for _ in range(60):
        weights, sizes = random_weights(rng, count, apart=0.15), rng.integers(1, 5, count)
        found = costs(weights, sizes, partition(weights, sizes)[None])
        assert found == costs(weights, sizes, labellings(count)).min()


@pytest.mark.parametrize("count", [11, 20, 40])
def test_a_larger_component_gets_a_local_optimum(count):
    rng = np.random.default_rng(count)
    for apart in [0, 0.1] * 8:
        weights, sizes = random_weights(rng, count, apart), rng.integers(1, 4, count)
        labels = partition(weights, sizes)
        assert (
            costs(weights, sizes, labels[None])
            == costs(weights, sizes, single_steps(labels)).min()
            < np.inf
        )


@pytest.mark.parametrize(
    "greedy",
    [algorithm_for(ClusteringConfig(algorithm="greedy")), GeneralGreedy(correlation_cost, 99)],
)
def test_greedy_ends_where_no_merge_or_move_helps(greedy):
    rng = random.Random(0)
    for _ in range(30):
        graph = NamedGraph(random_edges(rng, 14, 0.9), [], [f"n{i}" for i in range(14)])
        parts = greedy(graph, Increment(inserted=set(graph.nodes))).parts
        labels = np.array([next(i for i, p in enumerate(parts) if n in p) for n in graph.nodes])
        (weights,), sizes = graph.matrices([graph.nodes]), np.ones(14, dtype=int)
        assert (
            costs(weights, sizes, labels[None]) == costs(weights, sizes, single_steps(labels)).min()
        )


@pytest.mark.parametrize("objective", [correlation_cost, DbIndex()])
def test_sums_kept_through_moves_equal_those_of_the_records_written_out(objective):
    rng = np.random.default_rng(0)
    weights, sizes = random_weights(rng, 9), rng.integers(1, 4, 9)
    blocks = ClusterSums(weights, sizes, rng.integers(0, 3, 9), objective)
    records = np.repeat(np.arange(9), sizes)
    for _ in range(60):
        nodes = blocks.members(rng.choice(blocks.labels))[: rng.integers(1, 4)]
        blocks.move(nodes, rng.choice([*blocks.beside(nodes), blocks.spare]))
        written_out = (
            weights[np.ix_(records, records)],
            np.ones_like(records),
            blocks.labels[records],
        )
        assert blocks.cost == pytest.approx(ClusterSums(*written_out, objective).cost)


def cautious_by_the_book(positive):
    free, clusters = set(range(len(positive))), []

    def good(node, cluster, tenths):
        near = {other for other in free if positive[node][other]}
        size = len(cluster)
        return (
            10 * len(near & cluster) >= (10 - tenths) * size
            and 10 * len(near - cluster) <= tenths * size
        )

    while True:
        before = len(free)
        for node in range(len(positive)):
            cluster = {other for other in free if positive[node][other]} if node in free else set()
            while bad := [other for other in sorted(cluster) if not good(other, cluster, 3)]:
                cluster.remove(bad[0])
            if cluster:
                clusters.append(cluster | {other for other in free if good(other, cluster, 7)})
                free -= clusters[-1]
        if len(free) == before:
            return {*map(frozenset, clusters), *(frozenset([node]) for node in free)}


def test_cautious_follows_its_definition():
    rng = np.random.default_rng(0)
    for noise in np.linspace(0, 0.2, 40):
        planted = rng.integers(0, 3, 25)
        flips = np.triu(rng.random((25, 25)) < noise, 1)
        positive = (planted[:, None] == planted) ^ flips ^ flips.T
        labels = cautious(positive, np.ones(25, dtype=np.int64))
        found = {frozenset(np.flatnonzero(labels == label).tolist()) for label in labels}
        assert found == cautious_by_the_book(positive)


def test_a_search_with_a_limit_finds_the_components_that_a_full_one_does():
    rng = random.Random(0)
    for _ in range(40):
        graph = NamedGraph(random_edges(rng, 30, 0.12), [], [f"n{i}" for i in range(30)])
        seeds, limit = sorted(rng.sample(graph.nodes, 8)), rng.randrange(1, 15)
        touched = [part for part in pieces(graph, set(graph.nodes)) if set(part) & set(seeds)]
        small, oversized = components(graph, seeds, limit)
        assert sorted(small) == [part for part in touched if len(part) <= limit]
        assert set(oversized) == set(seeds) - {node for part in small for node in part}


def sizes_after(matcher, values, **settings):
    engine = engine_with(matcher, **settings)
    engine.apply([Change.upsert(value, {"v": value}) for value in values])
    return sorted(len(members) for _, members in Reader(engine.store).clusters())


@pytest.mark.parametrize("exact_limit", [2, 500])
def test_closure_follows_a_chain_that_correlation_cuts(exact_limit):
    chain = graph_matcher([("a", "b", 0.9), ("b", "c", 0.6), ("c", "d", 0.9)])
    limit = {"clustering__exact_limit": exact_limit}
    assert sizes_after(chain, "abcd", clustering__algorithm="transitive-closure", **limit) == [4]
    assert sizes_after(chain, "abcd", **limit) == [2, 2]


@pytest.mark.parametrize(
    "settings",
    [
        *({"clustering__algorithm": name} for name in ["greedy", "naive", "cautious", "closure"]),
        {"clustering__objective": "db-index"},
    ],
)
def test_no_algorithm_joins_a_pair_that_the_matcher_rules_out(settings):
    matcher = FunctionMatcher(lambda a, b: -1 if {a, b} == {"a", "b"} else 0.99)
    assert sizes_after(matcher, "abcdefgh", **settings) == [1, 7]


def test_an_algorithm_that_has_no_objective_refuses_one():
    with pytest.raises(InputError, match="cautious algorithm cannot minimise db-index"):
        Config.parse({"clustering": {"algorithm": "CAUTIOUS", "objective": "db-index"}})
