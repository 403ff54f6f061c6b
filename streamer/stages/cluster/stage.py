"""The cluster stage: a job and its edges in, events out.

Jobs are applied in the order of their numbers. State, position and outbox are one commit, so a
crash loses either all of a job's effects or none, and the job stays until they are stored.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, astuple, dataclass, field
from functools import cache, partial
from typing import Protocol

from streamer.clustering.binding import bound
from streamer.clustering.graph import Algorithm
from streamer.clustering.marks import is_marked
from streamer.clustering.reconcile import Counters
from streamer.domain.events import Event
from streamer.domain.weights import DIGEST_BYTES, NODE_BYTES, Node
from streamer.stages.cluster.contents import Contents, contents
from streamer.stages.cluster.matrices import Matrices
from streamer.stages.cluster.settle import settle
from streamer.stages.cluster.stored_graph import StoredGraph
from streamer.stages.jobs import Edge, Job, scores_key
from streamer.stages.scorer import Scorer
from streamer.state import tables
from streamer.state.cache import Cache
from streamer.state.store import Head, Store, Writes
from streamer.state.tables import number_key, pack, unpack
from streamer.state.vertex import Vertex

_CACHED_VERTICES = 100_000


@dataclass
class ClusterState:
    """The cluster log's position and running totals."""

    # The last job applied, and the input positions that it reached.
    job: int = 0
    positions: dict[str, int] = field(default_factory=dict)
    # The last cluster number, event `seq` and event `batch` given out.
    last_cluster: int = 0
    seq: int = 0
    batch: int = 0
    records: int = 0
    clusters: int = 0
    merges: int = 0
    oversized: int = 0
    # Counted by the publisher.
    dead_letters: int = 0
    # Live nodes that are under a decision.
    marked: int = 0

    @classmethod
    def of(cls, head: Head) -> "ClusterState":
        return cls(**unpack(head.state)) if head.state else cls()


@dataclass
class Outcome:
    """Everything that a job changed, for whoever publishes it."""

    job: Job
    state: ClusterState
    events: list[Event]
    # Each node's edges to older nodes, where they changed. None for a node that is gone.
    edges: dict[Node, dict[Node, int] | None]
    group_events: list[Event]
    # Reads the records of each cluster whose members or their fields changed.
    contents: Callable[[], Contents]


class Grouping(Protocol):
    def update(self, clusters: Contents) -> tuple[Writes, list[Event]]: ...


@dataclass
class Pending:
    """The next job. `edges` is None until a match worker has scored it."""

    job: Job
    scores_key: bytes
    edges: Sequence[Edge] | None


class ClusterStage:
    def __init__(
        self, store: Store, scorer: Scorer, algorithm: Algorithm, groups: Grouping | None = None
    ) -> None:
        self.groups = groups
        # Set for a store that is thrown away with its events unread, to save making them.
        self.silent = False
        self._store = store
        self._scorer = scorer
        self._algorithm = algorithm
        self._matrices = Matrices(scorer)
        self._vertices: Cache[Node, Vertex] = Cache(_CACHED_VERTICES)
        self.head = store.head(tables.CLUSTER_LOG)

    def refresh(self) -> None:
        """Catch up with commits that another process has made."""
        head = self._store.head(tables.CLUSTER_LOG)
        if head != self.head:
            self._vertices.clear()
            self.head = head

    def next_job(self) -> Pending | None:
        (row,) = self._store.get(tables.JOBS, [number_key(ClusterState.of(self.head).job + 1)])
        return self.with_scores(Pending(Job.unpack(row), scores_key(row), None)) if row else None

    def with_scores(self, pending: Pending) -> Pending:
        (row,) = self._store.get(tables.SCORES, [pending.scores_key])
        return Pending(pending.job, pending.scores_key, unpack(row) if row else None)

    def process(
        self, pending: Pending, outbox: Callable[[Outcome], Writes] | None = None
    ) -> list[Event]:
        """Apply the next job. What `outbox` makes of the outcome joins the same commit."""
        try:
            return self._process(pending, outbox)
        except BaseException:
            # The cached vertices hold changes that were not stored.
            self._vertices.clear()
            raise

    def _process(self, pending: Pending, outbox: Callable[[Outcome], Writes] | None) -> list[Event]:
        job, state = pending.job, ClusterState.of(self.head)
        edges = job.score(self._scorer) if pending.edges is None else pending.edges
        self._vertices.age()
        graph = StoredGraph(self._store, self._scorer, self._vertices, self._matrices)
        increment = graph.apply(job.moves, edges, job.number.to_bytes(NODE_BYTES - DIGEST_BYTES))
        unmarked = list(filter(is_marked, graph.dead))
        state.marked += sum(map(is_marked, increment.inserted)) - len(unmarked)
        if state.marked:
            result = bound(self._algorithm, graph, increment)
        else:
            result = self._algorithm(graph, increment)
        counters = Counters(state.last_cluster, state.seq, state.batch + 1)
        settled = settle(graph, job, result.parts, counters, self.silent)
        events, writes = settled.events, dict(settled.writes)
        changed = cache(partial(contents, self._store, graph, job.moves, settled.members))
        group_writes, group_events = self.groups.update(changed()) if self.groups else ({}, [])
        writes.update(group_writes)

        state.job, state.positions = job.number, job.positions
        state.last_cluster, state.seq, state.batch = astuple(counters)
        state.records += sum((m.new is not None) - (m.old is not None) for m in job.moves)
        state.clusters += settled.growth
        state.merges += settled.merges
        state.oversized += result.oversized
        writes[tables.VERTICES] = {
            node: None if node in graph.dead else graph.vertices[node].pack()
            for node in graph.dirty
        }
        writes[tables.PROFILES] = dict.fromkeys(graph.dead)
        writes[tables.MARKS] = dict.fromkeys(unmarked)
        writes[tables.LINKED] = {
            link.encode(): pack(graph.links[link]) if graph.links[link] else None
            for link in graph.dirty_links
        }
        writes[tables.JOBS] = {number_key(job.number): None}
        writes[tables.SCORES] = {pending.scores_key: None}
        if outbox:
            outcome = Outcome(job, state, events, _changed_edges(graph), group_events, changed)
            writes.update(outbox(outcome))
        self.head = self._store.commit(tables.CLUSTER_LOG, self.head, pack(asdict(state)), writes)
        for node in graph.dead:
            self._vertices.discard(node)
        return events


def _changed_edges(graph: StoredGraph) -> dict[Node, dict[Node, int] | None]:
    edges: dict[Node, dict[Node, int] | None] = dict.fromkeys(graph.dead)
    edges.update((node, graph.vertices[node].older_edges(node)) for node in sorted(graph.relinked))
    return edges
