"""Section 4 of "Robust Group Linkage", against its examples and against brute force."""

from collections import defaultdict
from functools import cache
from itertools import combinations
from random import Random

import pytest
from rapidfuzz.distance import JaroWinkler

from streamer.methods.groups.cores import find_cores
from streamer.methods.groups.graph import CliqueGraph
from streamer.methods.groups.screen import screen, v_unions
from streamer.methods.groups.split import min_cut, separator, split
from tests.support.groups import PAPER

ONES = defaultdict(lambda: 1)


def sets(text):
    """ "1-3 5,7" is {{1, 2, 3}, {5, 7}}."""

    def numbers(span):
        first, _, last = span.partition("-")
        return range(int(first), int(last or first) + 1)

    return {frozenset(n for s in word.split(",") for n in numbers(s)) for word in text.split()}


def graph_of(text):
    return CliqueGraph(sorted(sets(text), key=sorted), ONES)


def nodes_of(graphs):
    return {graph.nodes for graph in graphs}


def paper_graph(threshold=1.0):
    """As the paper builds it: the holders of a value, split by transitively similar names."""
    holders = defaultdict(list)
    for id, fields in PAPER.items():
        for value in filter(None, [fields["phone"], *fields["url"].split(";")]):
            holders[value].append(int(id[1:]))

    def alike(a, b):
        return JaroWinkler.similarity(PAPER[f"r{a}"]["name"], PAPER[f"r{b}"]["name"]) >= threshold

    pairs = [
        CliqueGraph([frozenset([a, b]) for a in h for b in h if alike(a, b)], ONES)
        for h in holders.values()
    ]
    return CliqueGraph.build([part.nodes for graph in pairs for part in graph.components()], ONES)


def edges_of(graph):
    return {frozenset(pair) for clique in graph.cliques for pair in combinations(clique, 2)}


def robustness_test(graph, k):
    """The definition: connected after removing any k nodes or fewer."""
    edges = edges_of(graph)

    def connected(nodes):
        reached = list(nodes)[:1]
        for node in reached:
            reached += [n for n in nodes if n not in reached and frozenset([n, node]) in edges]
        return len(reached) == len(nodes)

    @cache
    def robust(nodes):
        return all(connected(nodes - set(c)) for n in range(k + 1) for c in combinations(nodes, n))

    return robust


def maximal_partitionings(graph, k):
    robust = robustness_test(graph, k)

    def partitionings(nodes):
        if not nodes:
            yield []
            return
        first, *rest = sorted(nodes)
        for others in (c for n in range(len(nodes)) for c in combinations(rest, n)):
            if robust(part := frozenset([first, *others])):
                yield from ([part, *more] for more in partitionings(nodes - part))

    def can_merge(parts):
        merges = (c for n in range(2, len(parts) + 1) for c in combinations(parts, n))
        return any(robust(frozenset().union(*some)) for some in merges)

    return [set(parts) for parts in partitionings(graph.nodes) if not can_merge(parts)]


def cores_by_definition(graph, k):
    worlds, together = maximal_partitionings(graph, k), defaultdict(set)
    for node in graph.nodes:
        together[tuple(part for world in worlds for part in world if node in part)].add(node)
    return {frozenset(core) for core in together.values() if len(core) > 1}


def test_the_papers_v_cliques_and_their_index():
    graph = paper_graph()
    names = dict(zip(sorted(graph.cliques, key=sorted), "12345", strict=True))
    assert set(graph.cliques) == sets("1-5 3-7 11-13 12-15 13,16-18")
    entries = defaultdict(set)
    for node, places in graph.index.items():
        entries["".join(sorted(names[graph.cliques[place]] for place in places))].add(node)
    assert entries == {
        "1": {1, 2}, "12": {3, 4, 5}, "2": {6, 7}, "3": {11}, "34": {12}, "345": {13},
        "4": {14, 15}, "5": {16, 17, 18},
    }  # fmt: skip
    assert set(range(1, 21)) - graph.nodes == {8, 9, 10, 19, 20}
    assert len(edges_of(graph)) == 31


def test_the_papers_v_cliques_under_looser_names():
    names = dict.fromkeys(PAPER[f"r{number}"]["name"] for number in (1, 8, 9, 10))
    assert [JaroWinkler.similarity(a, b) for a, b in combinations(names, 2)] == pytest.approx(
        [0.92, 0.90381, 0.893333, 0.986667, 0.868889, 0.879365], abs=1e-5
    )
    assert paper_graph(0.95).cliques == paper_graph().cliques
    assert set(paper_graph(0.9).cliques) == sets("1-5,9 3-8 11-13 12-15 13,16-18")


@pytest.mark.parametrize(
    ("k", "cores"),
    [(0, "1-7 11-18"), (1, "1-7 14-15 16-18"), (2, "1-7 14-15 16-18"), (3, "1-2 6-7 14-15 16-18")],
)
def test_the_papers_cores(k, cores):
    graph = paper_graph()
    assert set(find_cores(graph, k)) == sets(cores)
    assert {c for part in graph.components() for c in cores_by_definition(part, k)} == sets(cores)
    if k in (1, 2):
        assert set(range(1, 21)).difference(*sets(cores)) == {8, 9, 10, 11, 12, 13, 19, 20}


def test_the_papers_maximal_partitionings():
    taco_casa = paper_graph().only(set(range(11, 19)))
    expected = {
        1: ["11 12,14,15 13,16-18", "11-12 13,16-18 14-15", "11-15 16-18"],
        2: [
            "11 12-15 16-18", "11 12,14,15 13,16-18", "11-12 13-15 16-18",
            "11-12 13,16-18 14-15", "11-13 14-15 16-18", "11,13 12,14,15 16-18",
        ],
    }  # fmt: skip
    for k, worlds in expected.items():
        found = maximal_partitionings(taco_casa, k)
        assert set(map(frozenset, found)) == {frozenset(sets(world)) for world in worlds}


def test_screen_on_the_papers_graph():
    graph = paper_graph()
    assert set(v_unions(graph, 1)) == sets("1-7 11-15 13,16-18")
    assert nodes_of(screen(graph, 1)) == sets("1-7 11,12,14,15 16-18")
    assert nodes_of(screen(graph.only({11, 12, 14, 15}), 1)) == sets("11 14-15")
    assert set(v_unions(graph, 2)) == sets("1-7 11-13 12-15 13,16-18")
    assert nodes_of(screen(graph, 2)) == sets("1-7 11 14-15 16-18")
    assert min_cut(graph, 1, 7, 3) == {3, 4, 5}
    assert min_cut(graph, 1, 7, 2) is None


def test_split_accepts_a_wheel_that_screen_cannot_judge():
    wheel = graph_of("1,2,3 1,3,4 1,4,5 1,2,5")
    assert sum(bool(a & b) for a, b in combinations(v_unions(wheel, 2), 2)) == 6
    assert len(min_cut(wheel, 2, 4, 3)) == 3
    assert nodes_of(screen(wheel, 2)) == sets("1-5")
    assert separator(wheel, 2) is None
    assert set(find_cores(wheel, 2)) == sets("1-5")


def test_split_finds_the_separator_that_screen_misses():
    graph = graph_of("1,2,3 1,2,4 3,5,6 4,5,6")
    assert nodes_of(screen(graph, 2)) == sets("1-6")
    assert min_cut(graph, 1, 6, 2) == separator(graph, 2) == {3, 4}
    halves = split(graph, frozenset({3, 4}))
    assert nodes_of(halves) == sets("1-4 3-6")
    pruned = [CliqueGraph.build(half.cliques, ONES) for half in halves]
    assert [nodes_of(screen(half, 2)) for half in pruned] == [sets("3 4")] * 2
    assert find_cores(graph, 2) == []


def test_a_triangle_of_pairs_is_a_core_that_the_algorithm_misses():
    triangle = graph_of("1,2 1,3 2,3")
    assert cores_by_definition(triangle, 2) == sets("1-3")
    assert find_cores(triangle, 2) == []


def test_remnants_are_kept_because_pruning_them_gives_a_false_core():
    graph = graph_of("1-4 1,3,4,5 3,5,6")
    assert cores_by_definition(graph, 2) == set(find_cores(graph, 2)) == set()
    remnants = [clique for part in screen(graph, 2) for clique in part.cliques]
    assert set(find_cores(CliqueGraph.build(remnants, ONES), 2)) == sets("1,2,4")


def random_graph(random, most):
    nodes = range(random.randint(4, most))
    cliques = [random.sample(nodes, random.randint(2, 4)) for _ in range(random.randint(2, most))]
    return CliqueGraph.build(cliques, ONES)


@pytest.mark.parametrize("k", range(4))
def test_every_core_is_k_robust_and_a_separator_is_found_whenever_there_is_one(k):
    random, found = Random(k), 0
    for _ in range(400):
        graph = random_graph(random, 9)
        robust, cores = robustness_test(graph, k), find_cores(graph, k)
        assert all(map(robust, cores))
        assert sum(map(len, cores)) == len(set().union(*cores))
        for part in graph.components():
            assert (separator(part, k) is None) == robust(part.nodes)
        found += len(cores)
    assert found > 50


@pytest.mark.parametrize("k", [1, 2])
def test_no_core_is_false_and_few_are_missed(k):
    random, exact = Random(k), 0
    for _ in range(150):
        graph = random_graph(random, 7)
        cores, defined = set(find_cores(graph, k)), cores_by_definition(graph, k)
        assert all(any(core <= other for other in defined) for core in cores)
        exact += cores == defined
    assert exact > 110


@pytest.mark.parametrize("k", [1, 2, 3])
def test_a_node_that_stands_for_several_members_counts_as_that_many(k):
    random = Random(k)
    for _ in range(200):
        cliques = random_graph(random, 6).cliques
        sizes = {node: random.choice([1, 1, 2, 3]) for node in range(6)}

        def spread(nodes, sizes=sizes):
            return frozenset(10 * node + copy for node in nodes for copy in range(sizes[node]))

        whole = find_cores(CliqueGraph(list(map(spread, cliques)), ONES), k)
        assert list(map(spread, find_cores(CliqueGraph(cliques, sizes), k))) == whole


def test_a_tangle_too_large_to_split_still_gives_only_robust_cores():
    ring = [frozenset([*(n % 80 for n in range(start, start + 4)), 100 + start, 200 + start])
            for start in range(0, 80, 2)]  # fmt: skip
    graph = CliqueGraph(ring, ONES)
    cores = find_cores(graph, 2)
    assert len(cores) == 40
    assert all(map(robustness_test(graph, 2), cores))
