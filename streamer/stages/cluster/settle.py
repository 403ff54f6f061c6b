"""Turns an algorithm's parts of nodes into clusters of records, with their ids and events."""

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
from streamer.stages.jobs import Job, Move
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


def settle(
    graph: StoredGraph, job: Job, parts: list[Part], counters: Counters, silent: bool
) -> Settled:
    """It relabels the graph's vertices, and advances `counters`."""
    moves = [move for move in job.moves if move.old != move.new]
    named = dict.fromkeys(chain(filter(None, [n for move in moves for n in move[1:3]]), *parts))
    # Only a large part has nodes that were never read, and its cluster was read instead.
    known = filter(None, map(graph.vertices.get, named))
    graph.load_clusters(filter(None, map(_CLUSTER, known)))

    node_of: dict[str, Node] = {}
    was_in: dict[Node, int] = {}
    old: dict[int, Lineage] = {}
    # GREEDY reads many more clusters than it changes.
    is_apart = named.keys().isdisjoint
    for cluster, (lineage, nodes) in graph.clusters.items():
        if not is_apart(nodes):
            old[cluster] = lineage
            node_of.update(zip(lineage.members, nodes, strict=False))
            was_in.update(dict.fromkeys(nodes, cluster))
    for record, _, node, _ in moves:
        if node:
            node_of[record] = node
        else:
            del node_of[record]
    members = _members(parts, node_of, was_in)
    causes = _causes(graph, moves, job.prompted, node_of)
    ids, transition, events = reconcile(old, members, counters, causes=causes, silent=silent)

    rows: dict[bytes, bytes | None] = dict.fromkeys(map(number_key, transition.retired))
    settled: dict[int, list[str] | None] = dict.fromkeys(transition.retired)
    changed, changed_records, relabelled = transition.changed, {m.record for m in moves}, {}
    for cluster, records in zip(ids, members, strict=True):
        if cluster in changed or not changed_records.isdisjoint(records):
            lineage = changed.get(cluster) or old[cluster]
            settled[cluster] = lineage.members
            nodes = tuple(map(node_of.__getitem__, lineage.members))
            rows[number_key(cluster)] = StoredCluster(lineage, nodes).pack()
            for node in nodes:
                if was_in.get(node) != cluster:
                    relabelled[node] = cluster
    graph.relabel(relabelled)
    writes = {tables.CLUSTERS: rows, tables.RETIRED: _successors(transition)}
    merges = sum(map(bool, transition.retired.values()))
    return Settled(events, writes, settled, len(ids) - len(old), merges)


def _members(
    parts: list[Part], node_of: Mapping[str, Node], was_in: Mapping[Node, int]
) -> list[list[str]]:
    # A part is labelled by its place, and the rest of an old cluster by minus its number.
    label_of = {node: place for place, part in enumerate(parts) for node in part}
    members: dict[int, list[str]] = {}
    for record, node in node_of.items():
        members.setdefault(label_of[node] if node in label_of else -was_in[node], []).append(record)
    return list(members.values())


def _successors(transition: Transition) -> dict[bytes, bytes | None]:
    rows: dict[bytes, bytes | None] = dict.fromkeys(map(number_key, transition.revived))
    heirs = transition.retired | transition.redirected
    return rows | {number_key(cluster): number_key(heir) for cluster, heir in heirs.items()}


def _causes(
    graph: StoredGraph,
    moves: Sequence[Move],
    prompted: Mapping[str, str],
    node_of: Mapping[str, Node],
) -> Causes:
    @cache
    def changed_neighbours() -> dict[Node | None, str]:
        return {
            other: move.record
            for move in moves
            for node in filter(None, (move.old, move.new))
            for other in graph.neighbours(node)
        }

    def beside(records: Iterable[str]) -> Iterator[str]:
        return filter(None, map(changed_neighbours().get, map(node_of.get, records)))

    return Causes({move.record: prompted.get(move.record, "") for move in moves}, beside)
