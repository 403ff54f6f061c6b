"""The clusters that an incremental algorithm is rearranging.

A change must cost about the same in a cluster of any size, so not every node is examined:

- A cluster's *sample* stands for it whenever a gain is estimated.
- Its *touched* nodes have changed or moved in this run, and are always tried for a move.
- A cluster that has lost a node is *unsettled*. The rest may have been held by that node, so its
  sample is tried too.
"""

import heapq
from collections.abc import Collection, Iterable, Sequence

from streamer.clustering.cannot_link import CannotLinks
from streamer.clustering.graph import Graph, Part
from streamer.clustering.pair_gains import Numbered
from streamer.domain.weights import Node

# Clusters up to this many nodes are judged exactly.
SAMPLE_SIZE = 24


class WorkingCluster:
    """Nodes, each with the number of records that it stands for."""

    def __init__(self, nodes: dict[Node, int], changed: bool = False) -> None:
        self.nodes = nodes
        self.records = sum(nodes.values())
        self.touched: set[Node] = set()
        self.changed = changed
        self.unsettled = False
        # Node ids start with a digest, so the lowest ones are a fair and stable sample.
        self.sample = heapq.nsmallest(SAMPLE_SIZE, nodes)
        # The sample as `Gains` has numbered it, until the cluster changes.
        self.numbered: Numbered | None = None
        self._cannot_links: CannotLinks | None = None
        # Nodes that were added since `_cannot_links` was brought up to date.
        self._unread: list[Node] = []

    def examined(self) -> list[Node]:
        return sorted(self.touched.union(self.sample))

    def may_move(self) -> list[Node]:
        """The nodes whose edges may lead to a better cluster."""
        return self.examined() if self.unsettled else sorted(self.touched)

    def cannot_links(self, graph: Graph) -> CannotLinks:
        if self._cannot_links is None:
            self._cannot_links = CannotLinks(graph, self.nodes)
        elif self._unread:
            self._cannot_links.add(self._unread)
        self._unread = []
        return self._cannot_links

    def add(self, nodes: dict[Node, int]) -> None:
        self.nodes.update(nodes)
        self.records += sum(nodes.values())
        self.sample = sorted([*self.sample, *nodes])[:SAMPLE_SIZE]
        self._unread += nodes
        self.changed = True
        self.numbered = None

    def remove(self, nodes: Iterable[Node]) -> dict[Node, int]:
        removed = {node: self.nodes.pop(node) for node in nodes}
        self.records -= sum(removed.values())
        self.touched.difference_update(removed)
        if not removed.keys().isdisjoint(self.sample):
            self.sample = heapq.nsmallest(SAMPLE_SIZE, self.nodes)
        if self._cannot_links:
            self._cannot_links = None
        elif self._unread:
            self._unread = [node for node in self._unread if node not in removed]
        self.changed = True
        self.unsettled = True
        self.numbered = None
        return removed


def unsettle(clusters: Iterable[WorkingCluster]) -> list[WorkingCluster]:
    """Have the clusters examined as a whole, and return each once."""
    distinct = list(dict.fromkeys(clusters))
    for cluster in distinct:
        cluster.unsettled = True
    return distinct


class WorkingClusters:
    """A lazily read, editable copy of the stored clusters. Each new node starts alone."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._homes: dict[Node, WorkingCluster] = {}
        self._stored: dict[int, WorkingCluster] = {}

    def homes(self, nodes: Sequence[Node]) -> list[WorkingCluster]:
        """The clusters that hold `nodes`, each once."""
        unseen = [node for node in nodes if node not in self._homes]
        if unseen:
            self.graph.load(unseen)
            numbers = list(map(self.graph.cluster_of, unseen))
            self.stored(list(filter(None, numbers)))
            for node, number in zip(unseen, numbers, strict=True):
                if not number:
                    self._homes[node] = WorkingCluster({node: self.graph.size(node)}, changed=True)
        return list(dict.fromkeys(map(self._homes.__getitem__, nodes)))

    def stored(self, numbers: Sequence[int]) -> list[WorkingCluster]:
        """What is left of some clusters from before the increment."""
        self.graph.load_clusters(numbers)
        for number in numbers:
            if number not in self._stored:
                cluster = self._stored[number] = WorkingCluster(self.graph.nodes_of(number))
                self._homes.update(dict.fromkeys(cluster.nodes, cluster))
        return [self._stored[number] for number in numbers]

    def around(self, nodes: Sequence[Node]) -> list[WorkingCluster]:
        """The clusters that `nodes` have an edge into."""
        return self.homes(sorted(self._neighbours_of(nodes)))

    def _neighbours_of(self, nodes: Collection[Node]) -> set[Node]:
        self.graph.load(nodes)
        return set[Node]().union(*map(self.graph.neighbours, nodes))

    def touch(self, seeds: Sequence[Node]) -> list[WorkingCluster]:
        """Have the seeds examined, and return their clusters."""
        own = self.homes(seeds)
        for seed in seeds:
            self._homes[seed].touched.add(seed)
        return own

    def directly_connected(self, seeds: Sequence[Node]) -> list[WorkingCluster]:
        """Definition 3.18: the seeds' clusters, then their neighbours' clusters."""
        return unsettle([*self.touch(seeds), *self.around(seeds)])

    def unsettled_among(self, nodes: Sequence[Node]) -> list[WorkingCluster]:
        return [home for home in map(self._homes.get, nodes) if home and home.unsettled]

    def neighbours(self, cluster: WorkingCluster) -> list[WorkingCluster]:
        around = self._neighbours_of(cluster.may_move())
        return self.homes(sorted(around.difference(cluster.nodes)))

    def movable(self, source: WorkingCluster, target: WorkingCluster) -> list[Node]:
        """The nodes of `source` worth trying in `target`, which is empty for a split."""
        if len(source.nodes) < 2:
            return []
        examined = source.examined()
        if not target.nodes:
            return examined
        self.graph.load(examined)
        # Either way gives the nodes that have an edge into the target. Walk the smaller side.
        if len(target.nodes) < len(examined):
            return sorted(self._neighbours_of(target.nodes).intersection(examined))
        inside = target.nodes.keys()
        return [node for node in examined if not inside.isdisjoint(self.graph.neighbours(node))]

    def merge(self, one: WorkingCluster, other: WorkingCluster) -> WorkingCluster:
        if len(one.nodes) < len(other.nodes):
            one, other = other, one
        one.touched.update(other.examined())
        self._homes.update(dict.fromkeys(other.nodes, one))
        one.add(other.remove(list(other.nodes)))
        return one

    def move(self, node: Node, source: WorkingCluster, target: WorkingCluster) -> None:
        target.add(source.remove([node]))
        target.touched.add(node)
        self._homes[node] = target
        if len(source.nodes) > SAMPLE_SIZE:
            # Its neighbours may want to follow, and the sample would not show them.
            source.touched.update(n for n in self.graph.neighbours(node) if n in source.nodes)

    def regroup(self, parts: Sequence[Part]) -> list[WorkingCluster]:
        """Make each part a cluster, and return those that were not one already."""
        self.homes([node for part in parts for node in part])
        made = []
        for part in parts:
            leaving: dict[WorkingCluster, list[Node]] = {}
            for node in part:
                leaving.setdefault(self._homes[node], []).append(node)
            if len(leaving) > 1 or len(part) < len(self._homes[part[0]].nodes):
                cluster = WorkingCluster({})
                for home, nodes in leaving.items():
                    cluster.add(home.remove(nodes))
                self._homes.update(dict.fromkeys(part, cluster))
                made.append((cluster, leaving))
        # What a part left behind is new as well.
        changed = (one for cluster, left in made for one in (cluster, *left))
        return [cluster for cluster in dict.fromkeys(changed) if cluster.nodes]

    def changed(self) -> list[Part]:
        clusters = dict.fromkeys(self._homes.values())
        return [sorted(cluster.nodes) for cluster in clusters if cluster.changed]
