"""A similarity graph of named nodes, and slow, obviously right ways to judge its clusterings."""

from itertools import combinations

import numpy as np

from streamer.clustering.constraints import UNCONSTRAINED
from streamer.domain.weights import CERTAIN, NODE_BYTES


def node(name):
    """Sorts by length and then by name, so r2 comes before r10."""
    return name.encode().rjust(NODE_BYTES // 2).ljust(NODE_BYTES, b"\0")


def names(nodes):
    return frozenset(n.strip(b" \0").decode() for n in nodes)


def sets(clustering):
    return set(map(frozenset, clustering))


class NamedGraph:
    """Fills `Graph` from (a, b, similarity) edges, the clusters so far, and the new nodes."""

    def __init__(self, edges, clusters, new=()):
        self._homes = {node(n): i for i, cluster in enumerate(clusters, 1) for n in cluster}
        self._homes.update({node(name): 0 for name in new})
        self._weights = {frozenset((node(a), node(b))): round(s * CERTAIN) for a, b, s in edges}
        self.nodes = sorted(self._homes)

    def load(self, nodes):
        pass

    load_clusters = load

    def neighbours(self, one):
        return {n for n in self.nodes if n != one and 2 * self._weight(one, n) > CERTAIN}

    def is_clique(self, nodes):
        return all(b in self.neighbours(a) for a, b in combinations(nodes, 2))

    def constraints(self, nodes):
        return [UNCONSTRAINED] * len(nodes)

    def identities(self, nodes):
        return []

    def size(self, node):
        return 1

    def cluster_of(self, node):
        return self._homes[node]

    def nodes_of(self, cluster):
        return {node: 1 for node, home in self._homes.items() if home == cluster}

    def weights(self, pairs):
        return [self._weight(a, b) for a, b in pairs]

    def matrices(self, parts):
        return [np.array([[self._weight(a, b) for b in part] for a in part]) for part in parts]

    def _weight(self, a, b):
        return CERTAIN if a == b else self._weights.get(frozenset((a, b)), 0)


def penalty(edges, clustering):
    """The correlation penalty, over the records that the clustering names."""
    similarity = {frozenset((a, b)): s for a, b, s in edges}
    home = {name: i for i, cluster in enumerate(clustering) for name in cluster}
    pairs = ((similarity.get(frozenset((a, b)), 0), a, b) for a, b in combinations(home, 2))
    return sum(1 - s if home[a] == home[b] else s for s, a, b in pairs)


def every_labelling(count):
    """Each partition of `count` nodes once, as rows of labels."""
    rows = [[0]]
    for _ in range(count - 1):
        rows = [[*row, label] for row in rows for label in range(max(row) + 2)]
    return np.array(rows, dtype=np.int8)


def random_edges(rng, count, density=0.6):
    pairs = combinations([f"n{i}" for i in range(count)], 2)
    return [(a, b, round(rng.random(), 2)) for a, b in pairs if rng.random() < density]
