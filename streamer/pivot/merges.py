"""Merges of whole clusters, which no run of single moves might reach.

In a signed graph a merge gains the positive edges between two clusters, less the negative ones.
Otherwise every missing edge is negative, so it gains twice the edges, less all pairs of records.
"""

import numpy as np

from streamer.pivot.adjacency import PivotGraph, nodes_of
from streamer.pivot.cost import volumes_of
from streamer.pivot.edges import Counts, Nodes
from streamer.pivot.runs import offsets_of, run_starts, spans


def merge(graph: PivotGraph, labels: Nodes) -> int:
    """Let each cluster in turn join the best other, in place. Returns the fall in disagreements."""
    volumes = volumes_of(graph, labels)
    # A lone node's merges are moves.
    members = np.flatnonzero(np.bincount(labels)[labels] > 1).astype(np.int32)
    members = members[np.argsort(labels[members], kind="stable")]
    bounds = np.append(run_starts(labels[members]), len(members))
    entries = offsets_of(graph.adjacency.lengths(members))[bounds]

    per_link, per_pair = (1, 0) if graph.signed else (2, 1)
    hosts = np.arange(len(labels), dtype=np.int32)
    grown = volumes.copy()
    total = 0
    for first, last in spans(entries, graph.adjacency.spool.block):
        pairs, links = _links(graph, labels, np.sort(members[bounds[first] : bounds[last]]))
        # Each pair of clusters is packed into 64 bits, so that one sort orders them.
        ours = pairs >> 32
        theirs = pairs & 0xFFFFFFFF
        hopeful = np.unique(ours[per_link * links > per_pair * volumes[ours] * volumes[theirs]])
        starts = ours.searchsorted(hopeful)
        ends = ours.searchsorted(hopeful, "right")
        for cluster, start, end in zip(hopeful, starts, ends, strict=True):
            # A cluster that has taken others in has more edges than were read for it.
            if grown[cluster] > volumes[cluster]:
                continue
            choices, which = np.unique(hosts[theirs[start:end]], return_inverse=True)
            linked = np.bincount(which, links[start:end]).astype(np.int64)
            gains = per_link * linked - per_pair * volumes[cluster] * grown[choices]
            best = gains.argmax()
            if gains[best] > 0:
                hosts[cluster] = choices[best]
                grown[choices[best]] += volumes[cluster]
                total += int(gains[best])
    labels[:] = hosts[labels]
    return total


def _links(graph: PivotGraph, labels: Nodes, members: Nodes) -> tuple[Counts, Counts]:
    """Pairs of a member's cluster and another, with their positive less negative edges."""
    pairs = links = np.empty(0, np.int64)
    for owners, entries in graph.adjacency.rows(members):
        others = nodes_of(entries)
        cut = np.flatnonzero(labels.take(owners) != labels.take(others))
        owners = owners[cut]
        others = others[cut]
        signs = np.where(entries[cut] < 0, -1, 1)
        pairs = np.append(pairs, labels[owners].astype(np.int64) << 32 | labels[others])
        links = np.append(links, signs * graph.sizes[owners] * graph.sizes[others])
        order = np.argsort(pairs)
        starts = run_starts(pairs[order])
        pairs = pairs[order[starts]]
        links = np.add.reduceat(links[order], starts)
    return pairs, links
