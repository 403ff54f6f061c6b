import itertools

import numpy as np
import pytest

from streamer.pivot.cost import disagreements
from streamer.pivot.merges import merge
from streamer.pivot.moves import Mover
from streamer.pivot.refine import refine
from streamer.pivot.solve import PivotOptions, solve
from streamer.pivot.splits import split
from tests.pivot.graphs import build, groups, planted, random_case, slow_cost


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_the_cost_is_exact_and_no_move_or_merge_lowers_it(tiny_spool, seed, signed):
    nodes, edges, sizes = random_case(seed, signed)
    graph, costs = build(tiny_spool, edges, nodes, signed, sizes), []
    solution = solve(graph, PivotOptions(seed=seed, sweeps=3), on_pass=costs.append)
    labels, cost = solution.labels.tolist(), solution.cost.total
    assert cost == slow_cost(edges, labels, signed, sizes)
    costs = [solution.unrefined.total, *costs]
    assert costs == sorted(costs, reverse=True) and costs[-1] == cost

    for node, label in itertools.product(range(nodes), {0, *labels}):
        moved = [*labels[:node], label, *labels[node + 1 :]]
        merged = [label if old == labels[node] else old for old in labels]
        assert min(slow_cost(edges, other, signed, sizes) for other in (moved, merged)) >= cost


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_merges_and_splits_gain_what_they_claim(tiny_spool, seed, signed):
    nodes, edges, sizes = random_case(seed, signed)
    graph = build(tiny_spool, edges, nodes, signed, sizes)
    labels = np.arange(nodes, dtype=np.int32) // 2
    before = slow_cost(edges, labels, signed, sizes)
    merged = before - merge(graph, labels)
    assert merged == slow_cost(edges, labels, signed, sizes)
    gain = split(graph, labels, lambda inner, parts: Mover(inner, parts).sweep())
    assert merged - gain == slow_cost(edges, labels, signed, sizes)


def test_two_groups_that_a_pivot_joined_are_split(spool):
    graph = build(spool, planted(2, 40, 1, 0.3, seed=0) + [(n, 80) for n in range(80)])
    together = np.zeros(81, np.int32)
    labels = refine(graph, together, disagreements(graph, together).total, 0, 0, lambda _: None)
    assert groups(labels[:80]) == [list(range(40)), list(range(40, 80))]


def test_many_clusters_join_a_hub_in_one_pass(spool):
    pairs = [(n, n + 1) for n in range(0, 100, 2)]
    graph = build(spool, pairs + [(n, 99) for n in range(0, 98, 2)], signed=True)
    labels = np.arange(100, dtype=np.int32) // 2
    assert merge(graph, labels) == 49
    assert len(set(labels)) == 1


def test_refinement_finds_planted_clusters(spool):
    graph = build(spool, planted(30, 20, 0.75, 0.01, seed=0))
    solution = solve(graph, PivotOptions())
    truth = disagreements(graph, np.arange(600, dtype=np.int32) // 20).total
    assert solution.cost.total <= truth < solution.unrefined.total * 0.7


def test_annealing_beats_descent_alone(spool):
    graph = build(spool, planted(1, 150, 0.2, 0, seed=0))
    assert (
        solve(graph, PivotOptions(sweeps=50)).cost.total
        < solve(graph, PivotOptions(sweeps=0)).cost.total
    )


def test_a_missing_edge_is_free_in_a_signed_graph(spool):
    path = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (4, 5, 1), (3, 4, -1), (0, 5, -1)]
    solution = solve(build(spool, path, signed=True), PivotOptions())
    assert (groups(solution.labels), solution.cost.total) == ([[0, 1, 2, 3], [4, 5]], 0)
