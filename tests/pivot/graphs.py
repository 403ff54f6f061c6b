"""Small graphs, and the slow obvious answers about them."""

import itertools
import random
from collections import defaultdict

import numpy as np

from streamer.pivot.adjacency import PivotGraph
from streamer.pivot.build import Builder
from streamer.pivot.edges import EdgeBatch


def build(spool, edges, nodes=0, signed=False, sizes=None, batch=10_000):
    """Edges are (a, b) or (a, b, sign). Nodes 0 to `nodes` - 1 keep their numbers."""
    builder = Builder(spool, 0, signed)
    rows = [(b"%d" % a, b"%d" % b, sign[0] if sign else 1) for a, b, *sign in edges]
    rows += [(b"%d" % node, b"%d" % node, 1) for node in range(nodes)]
    for start in range(0, len(rows), batch):
        builder.add(EdgeBatch.of(rows[start : start + batch]))
    _, adjacency = builder.finish()
    return PivotGraph(adjacency, np.array(sizes or [1] * adjacency.nodes, np.int32), signed)


def planted(clusters, size, inside, across, seed):
    group = np.arange(clusters * size) // size
    chance = np.where(group[:, None] == group, inside, across)
    drawn = np.random.default_rng(seed).random(chance.shape) < chance
    return np.argwhere(np.triu(drawn, 1)).tolist()


def random_case(seed, signed):
    """Nodes, edges and sizes. Some edges are repeated, reversed, loops or of both signs."""
    draw = random.Random(seed)
    nodes = draw.randint(2, 22)
    signs = [1, 1, -1] if signed else [1]
    count = draw.randint(0, nodes * nodes // 2)
    edges = [(*draw.choices(range(nodes), k=2), draw.choice(signs)) for _ in range(count)]
    return nodes, edges, draw.choices([1, 1, 2, 5] if seed % 2 else [1], k=nodes)


def slow_cost(edges, labels, signed, sizes):
    listed = {(min(a, b), max(a, b), sign) for a, b, sign in edges}
    cost = 0
    for a, b in itertools.combinations(range(len(labels)), 2):
        positive = (a, b, 1) in listed
        negative = (a, b, -1) in listed if signed else not positive
        cost += sizes[a] * sizes[b] * (negative if labels[a] == labels[b] else positive)
    return cost


def neighbours_of(edges):
    neighbours = defaultdict(set)
    for a, b, *sign in edges:
        if a != b and sign != [-1]:
            neighbours[a].add(b)
            neighbours[b].add(a)
    return neighbours


def groups(labels):
    found = defaultdict(list)
    for node, label in enumerate(labels):
        found[label].append(node)
    return sorted(found.values())


def write_edges(path, edges):
    path.write_text("".join("\t".join(map(str, edge)) + "\n" for edge in edges))
    return path
