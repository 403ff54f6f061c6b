import random
from collections import Counter
from itertools import combinations

import pytest

from streamer.domain.weights import CERTAIN, DIGEST_BYTES, NODE_BYTES
from streamer.state.vertex import Vertex, apply_edges, is_clique, younger


def age(node):
    return node[DIGEST_BYTES:], node


def test_packed_vertices_hold_what_a_dict_of_edges_would():
    dice = random.Random(0)
    nodes = [dice.randbytes(DIGEST_BYTES) + bytes([0, 0, n % 2, n % 3]) for n in range(8)]
    weights = {pair: dice.randint(CERTAIN // 2, CERTAIN) for pair in combinations(nodes, 2)}
    vertices, support = {node: Vertex(100_000, 2**40) for node in nodes}, Counter()
    for _ in range(500):
        pair = dice.choice(list(weights))
        before = support[pair]
        support[pair] = dice.choice([0, 1, 2, 300])
        linked, unlinked = apply_edges(
            vertices, [(*pair, weights[pair], support[pair] - before)], set()
        )
        assert (linked == [pair]) == (before == 0 < support[pair])
        assert (unlinked == [pair]) == (before > 0 == support[pair])
        vertices[pair[0]] = vertex = Vertex.unpack(vertices[pair[0]].pack())
        assert (vertex.size, vertex.cluster) == (100_000, 2**40)
        for node in pair:
            edges = {a if b == node else b: (a, b) for a, b in +support if node in (a, b)}
            assert vertices[node].edges == {n: (weights[p], support[p]) for n, p in edges.items()}
            older = {n: weights[p] for n, p in edges.items() if age(n) < age(node)}
            assert vertices[node].older_edges(node) == older
        assert is_clique(vertices, nodes[:3]) == all(map(support.get, combinations(nodes[:3], 2)))
        assert younger(*pair) == max(pair, key=age)


def test_a_short_row_or_node_is_refused():
    with pytest.raises(ValueError, match="not a vertex"):
        Vertex.unpack(Vertex().pack()[:-1])
    with pytest.raises(ValueError, match=f"{NODE_BYTES} bytes"):
        Vertex().weight(b"short")


def test_a_support_past_16_bits_is_kept_whole():
    a, b = b"a" * NODE_BYTES, b"b" * NODE_BYTES
    vertices = {a: Vertex(1), b: Vertex(1)}
    apply_edges(vertices, [(a, b, CERTAIN, 65_535), (a, b, CERTAIN, 1)], set())
    vertices[a] = Vertex.unpack(vertices[a].pack())
    assert vertices[a].edges == {b: (CERTAIN, 65_536)}
    assert apply_edges(vertices, [(a, b, CERTAIN, -65_535)], set()) == ([], [])
    apply_edges(vertices, [(a, b, CERTAIN, 900_000)], set())
    vertices[a].unlink(b)
    assert (vertices[a].edges, vertices[b].edges) == ({}, {a: (CERTAIN, 900_001)})


def test_a_row_with_three_bytes_of_weight_and_two_of_support_reads_the_same():
    other = b"b" * NODE_BYTES
    row = bytes(10) + other + CERTAIN.to_bytes(3, "little") + (65_535).to_bytes(2, "little")
    assert Vertex.unpack(row).edges == {other: (CERTAIN, 65_535)}


def test_a_number_that_does_not_fit_is_refused():
    a, b = b"a" * NODE_BYTES, b"b" * NODE_BYTES
    vertices = {a: Vertex(1), b: Vertex(1)}
    for weight, support in ((CERTAIN, 2**20), (2**20, 1), (-1, 1)):
        with pytest.raises(OverflowError):
            apply_edges(vertices, [(a, b, weight, support)], set())
    assert vertices[a].edges == {}
    for vertex in (Vertex(2**32), Vertex(-1), Vertex(1, 2**48)):
        with pytest.raises(OverflowError):
            vertex.pack()
