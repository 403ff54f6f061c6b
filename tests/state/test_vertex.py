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
