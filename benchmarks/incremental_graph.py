"""A similarity graph that is scored once, so that `incremental.py` can time clustering alone."""

from collections import Counter, defaultdict

import numpy as np

from streamer.clustering.components import pieces
from streamer.clustering.constraints import UNCONSTRAINED
from streamer.clustering.graph import Increment
from streamer.domain.accuracy import accuracy
from streamer.domain.config import Config
from streamer.domain.weights import CERTAIN, EVEN
from streamer.matching.training.learn import learn
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore


class Scored:
    """Records, their labels, and the candidates that a model learned from them gives."""

    def __init__(self, changes, truth):
        learned = learn(changes, Config())
        engine = Engine(MemoryStore(), Setup(learned.config, learned.model))
        job, _ = engine.match.index(Batch(changes))
        self.truth = {record.key: label for record, label in truth.items()}
        self.node_of = {move.record: move.new for move in job.moves}
        self.scorer, self.candidates = engine.scorer, job.candidates
        self.weights = self.scorer.score(*job.candidates[:3])


class Similarities:
    """The edges at a threshold, and the weight of every pair within each component.

    The odds are scaled so that a pair at the threshold has a probability of one half.
    """

    def __init__(self, scored, threshold=0.5):
        self.truth, self.node_of = scored.truth, scored.node_of
        self._odds = (1 - threshold) / threshold
        self.edges = {node: set() for node in self.node_of.values()}
        nodes, left, right, _ = scored.candidates
        for at in np.flatnonzero(self._scaled(scored.weights) > EVEN).tolist():
            self.edges[nodes[left[at]]].add(nodes[right[at]])
            self.edges[nodes[right[at]]].add(nodes[left[at]])
        self.components = pieces(State(self, list(self.node_of), {}), set(self.edges))
        starts = np.cumsum([0, *map(len, self.components)])
        pairs = [np.array(np.triu_indices(len(part), 1)) for part in self.components]
        ends = np.hstack([some + start for some, start in zip(pairs, starts, strict=False)])
        weights = self._scaled(scored.scorer.score([n for c in self.components for n in c], *ends))
        self.places, done = {}, 0
        for part, (rows, columns) in zip(self.components, pairs, strict=True):
            matrix = np.full((len(part), len(part)), CERTAIN)
            matrix[rows, columns] = matrix[columns, rows] = weights[done : done + len(rows)]
            done += len(rows)
            self.places.update({node: (matrix, row) for row, node in enumerate(part)})

    def _scaled(self, weights):
        scaled = np.maximum(weights, 0) * self._odds
        return np.rint(CERTAIN * scaled / (scaled + CERTAIN - weights)).astype(np.int64)


class State:
    """Fills `Graph` for the records that are live, given each node's earlier cluster."""

    def __init__(self, similarities, records, homes):
        self._all, self._records, self._homes = similarities, records, homes
        self.sizes = Counter(similarities.node_of[record] for record in records)
        self._edges = {node: similarities.edges[node] & self.sizes.keys() for node in self.sizes}
        self._clusters = defaultdict(dict)
        for node in homes.keys() & self.sizes.keys():
            self._clusters[homes[node]][node] = self.sizes[node]

    def increment(self, before):
        """The change from a state whose nodes had the sizes `before`."""
        dead = before.keys() - self.sizes.keys()
        neighbours = {other for node in dead for other in self._all.edges[node]}
        return Increment(
            inserted=self.sizes.keys() - before.keys(),
            resized={node for node, size in self.sizes.items() if before.get(node, size) != size},
            beside_deleted=neighbours.intersection(before) - dead,
            shrunk={self._homes[node] for node in dead},
        )

    def homes_after(self, parts):
        homes = {node: self._homes.get(node) for node in self.sizes}
        for cluster, part in enumerate(parts, max(self._homes.values(), default=0) + 1):
            homes.update(dict.fromkeys(part, cluster))
        return homes

    def quality(self, homes):
        """The correlation penalty and the pairwise F1."""
        penalty = 0
        for component in self._all.components:
            if len(nodes := [node for node in component if node in homes]) > 1:
                (weights,) = self.matrices([nodes])
                labels, sizes = np.array([(homes[node], self.sizes[node]) for node in nodes]).T
                costs = np.where(labels[:, None] == labels, CERTAIN - weights, weights)
                penalty += sizes @ costs @ sizes / (2 * CERTAIN)
        labels = ((homes[self._all.node_of[r]], self._all.truth[r]) for r in self._records)
        return penalty, accuracy(labels).pairwise.f1

    def load(self, nodes):
        """Everything is in memory."""

    load_clusters = load

    def neighbours(self, node):
        return self._edges[node]

    def is_clique(self, nodes):
        inside = set(nodes)
        return all(len(inside - self._edges[node]) == 1 for node in nodes)

    def constraints(self, nodes):
        return [UNCONSTRAINED] * len(nodes)

    def identities(self, nodes):
        return []

    def size(self, node):
        return self.sizes[node]

    def cluster_of(self, node):
        return self._homes.get(node, 0)

    def nodes_of(self, cluster):
        return dict(self._clusters[cluster])

    def weights(self, pairs):
        places = self._all.places
        return [places[a][0].item(places[a][1], places[b][1]) for a, b in pairs]

    def matrices(self, parts):
        places = self._all.places
        rows = [[places[node][1] for node in part] for part in parts]
        return [places[p[0]][0][np.ix_(r, r)] for p, r in zip(parts, rows, strict=True)]
