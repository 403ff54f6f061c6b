"""Turns an algorithm's parts of nodes into clusters of records, with their ids and events.

1. An algorithm names only the nodes that it regrouped. The other nodes of an old cluster stay
   together, so a change to a huge cluster need not read every vertex.
2. Ids and events are about records, not nodes: an edited record moves to a new node, and its
   cluster may still be the same. So parts are spelled out as records before they are reconciled.
3. A cluster's row is rewritten if its members changed, or if one of them moved to another node.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from streamer.clustering.describe import Causes
from streamer.clustering.graph import Part
from streamer.clustering.lineage import Lineage
from streamer.clustering.reconcile import Counters, Transition, reconcile
from streamer.domain.events import Event
from streamer.domain.weights import Node
from streamer.stages.cluster.stored_graph import StoredGraph
from streamer.stages.jobs import Job, Move, moved_nodes
from streamer.state import tables
from streamer.state.store import Writes
from streamer.state.tables import StoredCluster, number_key

_CLUSTER = attrgetter("cluster")


class Settled(NamedTuple):
    events: list[Event]
    writes: Writes
    # The members of each cluster whose members or nodes changed. None for one that retired.
    members: dict[int, list[str] | None]
    # How many more clusters there are, and how many were absorbed.
    growth: int
    merges: int


class _Affected(NamedTuple):
    """The old clusters that a job may change."""

    lineages: dict[int, Lineage]
    # The old cluster of each of their nodes.
    cluster_of: dict[Node, int]
    # The node, after the job, of each of their surviving records and of each new record.
    node_of: dict[str, Node]


def settle(
    graph: StoredGraph, job: Job, parts: list[Part], counters: Counters, silent: bool
) -> Settled:
    """It relabels the graph's vertices, and advances `counters`. `silent` makes no events."""
    moves = [move for move in job.moves if move.old != move.new]
    old, old_cluster_of, node_of = _affected(graph, moves, parts)
    members = _members(parts, node_of, old_cluster_of)
    causes = _causes(graph, moves, job.prompted, node_of)
    ids, transition, events = reconcile(old, members, counters, causes=causes, silent=silent)

    rows: dict[bytes, bytes | None] = dict.fromkeys(map(number_key, transition.retired))
    settled: dict[int, list[str] | None] = dict.fromkeys(transition.retired)
    changed = transition.changed
    moved_records = {move.record for move in moves}
    relabelled = {}
    for cluster, records in zip(ids, members, strict=True):
        if cluster not in changed and moved_records.isdisjoint(records):
            continue
        lineage = changed.get(cluster) or old[cluster]
        settled[cluster] = lineage.members
        nodes = tuple(map(node_of.__getitem__, lineage.members))
        rows[number_key(cluster)] = StoredCluster(lineage, nodes).pack()
        for node in nodes:
            if old_cluster_of.get(node) != cluster:
                relabelled[node] = cluster
    graph.relabel(relabelled)
    writes = {tables.CLUSTERS: rows, tables.RETIRED: _successors(transition)}
    # A cluster whose records were all deleted retires with no successor, and is no merge.
    merges = sum(map(bool, transition.retired.values()))
    return Settled(events, writes, settled, len(ids) - len(old), merges)


def _affected(graph: StoredGraph, moves: Sequence[Move], parts: list[Part]) -> _Affected:
    named = dict.fromkeys(chain(moved_nodes(moves), *parts))
    # Only a large part has nodes that were never read, and its cluster was read instead.
    vertices = filter(None, map(graph.vertices.get, named))
    graph.load_clusters(filter(None, map(_CLUSTER, vertices)))

    lineages = {}
    cluster_of: dict[Node, int] = {}
    node_of: dict[str, Node] = {}
    # GREEDY reads many more clusters than it changes.
    is_untouched = named.keys().isdisjoint
    for cluster, (lineage, nodes) in graph.clusters.items():
        if not is_untouched(nodes):
            lineages[cluster] = lineage
            cluster_of.update(dict.fromkeys(nodes, cluster))
            node_of.update(zip(lineage.members, nodes, strict=False))
    for move in moves:
        if move.new:
            node_of[move.record] = move.new
        else:
            del node_of[move.record]
    return _Affected(lineages, cluster_of, node_of)


def _members(
    parts: list[Part], node_of: Mapping[str, Node], old_cluster_of: Mapping[Node, int]
) -> list[list[str]]:
    """The records of each part, and of what is left of each old cluster."""
    # A part is labelled by its place, and the rest of an old cluster by minus its number.
    label_of = {node: place for place, part in enumerate(parts) for node in part}
    members: dict[int, list[str]] = {}
    for record, node in node_of.items():
        label = label_of[node] if node in label_of else -old_cluster_of[node]
        members.setdefault(label, []).append(record)
    return list(members.values())


def _successors(transition: Transition) -> dict[bytes, bytes | None]:
    """The rows that lead each retired id to its successor. An id that is live again has none."""
    rows: dict[bytes, bytes | None] = dict.fromkeys(map(number_key, transition.revived))
    for cluster, successor in (transition.retired | transition.redirected).items():
        rows[number_key(cluster)] = number_key(successor)
    return rows


def _causes(
    graph: StoredGraph,
    moves: Sequence[Move],
    prompted: Mapping[str, str],
    node_of: Mapping[str, Node],
) -> Causes:
    """What events may name as their cause. Edges are read only if an event has no nearer one."""

    @cache
    def changed_neighbours() -> dict[Node | None, str]:
        """For each node with an edge to a changed record, that record."""
        return {
            other: move.record
            for move in moves
            for node in filter(None, (move.old, move.new))
            for other in graph.neighbours(node)
        }

    def beside(records: Iterable[str]) -> Iterator[str]:
        return filter(None, map(changed_neighbours().get, map(node_of.get, records)))

    return Causes({move.record: prompted.get(move.record, "") for move in moves}, beside)
