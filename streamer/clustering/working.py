"""The clusters that GREEDY is rearranging, and what each rearrangement would gain."""

import heapq
from collections.abc import Iterable, Sequence, Set

from streamer.clustering.graph import Graph, Pair, Part
from streamer.domain.weights import APART, CERTAIN, Node

# Clusters up to this many nodes are judged exactly.
SAMPLE_SIZE = 24

_FORBIDDEN = -(2**100)


class WorkingCluster:
    """Nodes with their sizes. `touched` ones have changed or moved, and are worth another look."""

    def __init__(self, nodes: dict[Node, int]) -> None:
        self.nodes = nodes
        self.records = sum(nodes.values())
        self.touched: set[Node] = set()
        self.changed = False
        # Node ids start with a digest, so the lowest ones are a fair and stable sample.
        self.sample = heapq.nsmallest(SAMPLE_SIZE, nodes)

    def examined(self) -> list[Node]:
        return sorted(self.touched.union(self.sample))

    def add(self, nodes: dict[Node, int]) -> None:
        self.nodes.update(nodes)
        self.records += sum(nodes.values())
        self.sample = heapq.nsmallest(SAMPLE_SIZE, [*self.sample, *nodes])
        self.changed = True

    def remove(self, node: Node) -> int:
        size = self.nodes.pop(node)
        self.records -= size
        self.touched.discard(node)
        if node in self.sample:
            self.sample = heapq.nsmallest(SAMPLE_SIZE, self.nodes)
        self.changed = True
        return size


class WorkingClusters:
    """A lazily read, editable copy of the stored clusters. Each new node starts alone."""

    def __init__(self, graph: Graph, settled: Set[Node]) -> None:
        self._graph = graph
        self._settled = settled
        self._homes: dict[Node, WorkingCluster] = {}
        self._gains: dict[Node, dict[Node, int]] = {}

    def directly_connected(self, seeds: Sequence[Node]) -> list[WorkingCluster]:
        """Definition 3.18: the seeds' clusters, then their neighbours' clusters."""
        self._open(seeds)
        for seed in seeds:
            self._homes[seed].touched.add(seed)
        around = sorted({node for seed in seeds for node in self._graph.neighbours(seed)})
        self._open(around)
        return list(dict.fromkeys(self._homes[node] for node in (*seeds, *around)))

    def neighbours(self, cluster: WorkingCluster) -> list[WorkingCluster]:
        examined = cluster.examined()
        self._graph.load(examined)
        around: set[Node] = set()
        around.update(*map(self._graph.neighbours, examined))
        outside = sorted(node for node in around if node not in cluster.nodes)
        self._open(outside)
        return list(dict.fromkeys(self._homes[node] for node in outside))

    def movable(self, source: WorkingCluster, target: WorkingCluster) -> list[Node]:
        """The nodes of `source` worth trying in `target`, which is empty for a split."""
        if len(source.nodes) < 2:
            return []
        examined = source.examined()
        if not target.nodes:
            return examined
        self._graph.load(examined)
        inside = target.nodes.keys()
        return [node for node in examined if not inside.isdisjoint(self._graph.neighbours(node))]

    def prefetch(self, clusters: Iterable[WorkingCluster]) -> None:
        """Score in one call what merging or splitting these clusters will ask for."""
        live = [cluster for cluster in clusters if cluster.nodes]
        self._graph.load(node for cluster in live for node in cluster.examined())
        wanted = []
        for cluster in live:
            wanted.append((cluster.examined(), cluster.sample))
            wanted += [(cluster.sample, other.sample) for other in self.neighbours(cluster)]
        self._score(wanted)

    def pulls(self, nodes: Sequence[Node], cluster: WorkingCluster) -> list[int]:
        """What each node gains by being in `cluster` rather than alone."""
        self._score([(nodes, cluster.sample)])
        sizes = [cluster.nodes[other] for other in cluster.sample]
        pulls = []
        for node in nodes:
            gains, size = self._gains[node], self._homes[node].nodes[node]
            total = sum(gains[o] * s for o, s in zip(cluster.sample, sizes, strict=True))
            others = cluster.records - (size if node in cluster.nodes else 0)
            sampled = sum(sizes) - (size if node in cluster.sample else 0)
            pulls.append(size * total * others // sampled if sampled else 0)
        return pulls

    def merge_gain(self, one: WorkingCluster, other: WorkingCluster) -> int:
        """Positive when the average pair across the two clusters is a match."""
        return sum(self.pulls(one.sample, other))

    def merge(self, one: WorkingCluster, other: WorkingCluster) -> WorkingCluster:
        if len(one.nodes) < len(other.nodes):
            one, other = other, one
        one.add(other.nodes)
        one.touched.update(other.examined())
        self._homes.update(dict.fromkeys(other.nodes, one))
        other.nodes = {}
        return one

    def move(self, node: Node, source: WorkingCluster, target: WorkingCluster) -> None:
        target.add({node: source.remove(node)})
        target.touched.add(node)
        self._homes[node] = target
        if len(source.nodes) > SAMPLE_SIZE:
            # Its neighbours may want to follow, and the sample would not show them.
            source.touched.update(n for n in self._graph.neighbours(node) if n in source.nodes)

    def changed(self) -> list[Part]:
        clusters = dict.fromkeys(self._homes.values())
        return [sorted(cluster.nodes) for cluster in clusters if cluster.changed]

    def _open(self, nodes: Sequence[Node]) -> None:
        unseen = [node for node in nodes if node not in self._homes]
        self._graph.load(unseen)
        self._graph.load_clusters(filter(None, map(self._graph.cluster_of, unseen)))
        for node in unseen:
            if node in self._homes:
                continue
            if stored := self._graph.cluster_of(node):
                sizes = self._graph.nodes_of(stored)
                cluster = WorkingCluster({n: s for n, s in sizes.items() if n not in self._settled})
            else:
                cluster = WorkingCluster({})
                cluster.add({node: self._graph.size(node)})
            self._homes.update(dict.fromkeys(cluster.nodes, cluster))

    def _score(self, wanted: Iterable[tuple[Sequence[Node], Sequence[Node]]]) -> None:
        missing: dict[Pair, None] = {}
        for nodes, others in wanted:
            for node in nodes:
                known = self._gains.setdefault(node, {node: 0})
                for other in others:
                    if other not in known:
                        missing[(node, other) if node < other else (other, node)] = None
        if missing:
            for (a, b), weight in zip(missing, self._graph.weights(list(missing)), strict=True):
                gain = _FORBIDDEN if weight == APART else 2 * weight - CERTAIN
                self._gains.setdefault(a, {a: 0})[b] = gain
                self._gains.setdefault(b, {b: 0})[a] = gain
