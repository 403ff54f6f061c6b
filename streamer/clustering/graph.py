"""What a clustering algorithm may know: the similarity graph, and what has just changed in it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias

from streamer.clustering.constraints import Constraint
from streamer.domain.weights import Identity, Indexes, Node, Weights

Part: TypeAlias = list[Node]
Pair: TypeAlias = tuple[Node, Node]


def parts_of(nodes: Part, labels: Indexes) -> list[Part]:
    """The nodes grouped by their labels."""
    parts: dict[int, Part] = {}
    for node, label in zip(nodes, labels.tolist(), strict=True):
        parts.setdefault(label, []).append(node)
    return list(parts.values())


class Graph(Protocol):
    """The graph after an increment, with the clusters from before it.

    It is read lazily. `load` and `load_clusters` fetch in bulk what the other calls would fetch
    one at a time.
    """

    def load(self, nodes: Iterable[Node]) -> None: ...

    def load_clusters(self, clusters: Iterable[int]) -> None: ...

    def neighbours(self, node: Node) -> Collection[Node]:
        """The nodes that `node` has an edge to."""

    def is_clique(self, nodes: Part) -> bool:
        """True only if every pair of `nodes` is a match. It scores nothing."""

    def constraints(self, nodes: Sequence[Node]) -> list[Constraint]:
        """What decisions and rules ask. Nodes that they part also have the weight `APART`."""

    def identities(self, nodes: Sequence[Node]) -> list[Identity]:
        """Those of the nodes' records, in any order. None are needed if no setting uses them."""

    def size(self, node: Node) -> int:
        """How many identical records `node` stands for."""

    def cluster_of(self, node: Node) -> int:
        """The node's cluster before the increment, or 0 for a new node."""

    def nodes_of(self, cluster: int) -> dict[Node, int]:
        """The surviving nodes of a cluster from before the increment, with their sizes."""

    def weights(self, pairs: Sequence[Pair]) -> list[int]:
        """The weight of each pair, whether or not it is an edge."""

    def matrices(self, parts: Sequence[Part]) -> list[Weights]:
        """For each part, the weights of all its pairs, with `CERTAIN` on the diagonal."""

    def profiles(self, nodes: Sequence[Node]) -> list[Any]:
        """The nodes' values, as the matcher prepared them."""


@dataclass
class Increment:
    """The paper's ΔG. Every node named here is live."""

    inserted: set[Node] = field(default_factory=set)
    # Nodes that gained or lost a copy.
    resized: set[Node] = field(default_factory=set)
    # Nodes that had an edge to a deleted node.
    beside_deleted: set[Node] = field(default_factory=set)
    # Clusters that lost a node.
    shrunk: set[int] = field(default_factory=set)
    # Edges between older nodes that a shifting window brought in or took away.
    linked: list[Pair] = field(default_factory=list)
    unlinked: list[Pair] = field(default_factory=list)
    # The nodes of each must-link set that gained or lost one. They are inserted or resized too.
    in_changed_sets: set[Node] = field(default_factory=set)

    def touched(self) -> list[Node]:
        """Nodes such that every changed component holds at least one, in order."""
        ends = (node for pair in (*self.linked, *self.unlinked) for node in pair)
        return sorted(self.inserted.union(self.resized, self.beside_deleted, ends))


@dataclass
class Reclustering:
    """New clusters. Nodes of an old cluster that no part names stay together."""

    parts: list[Part] = field(default_factory=list)
    # How many touched nodes lay in components past `exact_limit`.
    oversized: int = 0


class Algorithm(Protocol):
    """An incremental clustering algorithm: the paper's f(G, ΔG, L)."""

    def __call__(self, graph: Graph, increment: Increment) -> Reclustering: ...


class Solver(Protocol):
    """Partitions connected sets of nodes. The result may depend on nothing but their content."""

    def __call__(self, graph: Graph, components: Sequence[Part]) -> list[Part]: ...
