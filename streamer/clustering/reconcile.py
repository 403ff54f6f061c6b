"""Turns old clusters and new clusters into ids and events. Every kind of change goes through it.

1. `ids.py` decides which new cluster inherits which id. The others get fresh ones.
2. `advance` works out each cluster's new lineage, and the successor of each id that retires.
3. `describe.pyx` tells the difference as events.

Step 2 sees only the members of each id, before and after, and the events say as much. So a rebuild
that folds the events arrives at the same lineages, and goes on to give out the same ids.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from streamer.clustering.describe import Causes, describe
from streamer.clustering.ids import inherit_ids
from streamer.clustering.lineage import Lineage
from streamer.domain.events import Event


@dataclass
class Counters:
    """The last cluster number and event `seq` given out, and the current batch."""

    cluster: int = 0
    seq: int = 0
    batch: int = 0


@dataclass
class Transition:
    """What became of some clusters. An id in neither mapping is as it was."""

    changed: dict[int, Lineage] = field(default_factory=dict)
    # Each retired id's successor, or 0 if all its members were deleted.
    retired: dict[int, int] = field(default_factory=dict)
    revived: set[int] = field(default_factory=set)
    # Retired ids whose members may have moved on since, each with the cluster that has them now.
    redirected: dict[int, int] = field(default_factory=dict)


def reconcile(
    old: Mapping[int, Lineage],
    parts: Sequence[Sequence[str]],
    counters: Counters,
    prefix: str = "c",
    causes: Causes | None = None,
    silent: bool = False,
) -> tuple[list[int], Transition, list[Event]]:
    """Give each part an id, and describe the difference. `counters` is advanced.

    `parts` must hold every surviving member of `old`. With `silent`, no events are made.
    """
    inherited = inherit_ids(old, parts)
    ids = []
    for index in range(len(parts)):
        if index not in inherited:
            counters.cluster += 1
        ids.append(inherited.get(index, counters.cluster))
    new = dict(zip(ids, parts, strict=True))
    transition = advance(old, new)
    events = [] if silent else describe(old, new, transition, counters, prefix, causes)
    return ids, transition, events


def advance(old: Mapping[int, Lineage], new: Mapping[int, Sequence[str]]) -> Transition:
    """The lineages after `old` became `new`. A rebuild calls this on folded events."""
    transition = Transition(retired=_successors(old, new))
    absorbed: dict[int, list[int]] = {}
    for cluster, successor in transition.retired.items():
        absorbed.setdefault(successor, []).append(cluster)
    # For each id that comes back, the lineage that had absorbed it.
    hosts = {m.lost: lineage for lineage in old.values() for m in lineage.merges if m.lost in new}
    transition.revived = set(hosts)
    # The old cluster of each member that may take a remembered merge along with it.
    origins = {member: id for id, one in old.items() if one.merges for member in one.members}
    adopted = False
    for cluster, members in new.items():
        # A lineage is the members who stay, then absorbed clusters, then the other newcomers.
        before = hosts[cluster].within(cluster) if cluster in hosts else old.get(cluster)
        if before is None and cluster not in absorbed:
            transition.changed[cluster] = Lineage(sorted(members))
            continue
        kept = set(members)
        if before and not hosts and kept.issuperset(before.members):
            # Most clusters only stay or grow, and there is nothing to take out of them.
            if len(kept) == len(before.members):
                continue
            lineage = Lineage(before.members[:], before.merges[:])
        else:
            lineage = (before or Lineage()).keeping(kept, hosts)
        if cluster in old and len(lineage.members) == len(kept) == len(old[cluster].members):
            # The members are the same, but a merge may have been undone.
            if lineage.merges != old[cluster].merges:
                transition.changed[cluster] = lineage
            continue
        newcomers = kept.difference(lineage.members)
        for lost in absorbed.get(cluster, ()):
            other = old[lost].keeping(newcomers, hosts)
            if other.members:
                lineage.absorb(lost, other)
                newcomers.difference_update(other.members)
        for origin in sorted({origins[member] for member in origins.keys() & newcomers}):
            other = old[origin].keeping(newcomers, hosts)
            if other.merges:
                lineage.adopt(other)
                newcomers.difference_update(other.members)
                adopted = True
        lineage.members += sorted(newcomers)
        transition.changed[cluster] = lineage
    if hosts or adopted:
        transition.redirected = _remember_once(transition.changed)
    return transition


def _successors(old: Mapping[int, Lineage], new: Mapping[int, Sequence[str]]) -> dict[int, int]:
    """For each id that retires, the cluster that has most of its members, or 0 if none is left."""
    ended = sorted(old.keys() - new.keys())
    if not ended:
        return {}
    home = {member: cluster for cluster, members in new.items() for member in members}
    successors = {}
    for cluster in ended:
        counts = Counter(home[member] for member in old[cluster].members if member in home)
        successors[cluster] = max(counts, key=counts.__getitem__, default=0)
    return successors


def _remember_once(lineages: Mapping[int, Lineage]) -> dict[int, int]:
    """Members that leave take their merges along, and their old cluster may keep part of one.

    Both could then hand out the same lost id, so only the one with more of its members remembers.
    Returns the cluster that remembers each lost id.
    """
    claims = sorted(
        (merge.end - merge.start, -cluster, merge.lost)
        for cluster, lineage in lineages.items()
        for merge in lineage.merges
    )
    keepers = {lost: -negated for _, negated, lost in claims}
    for cluster, lineage in lineages.items():
        lineage.merges = [merge for merge in lineage.merges if keepers[merge.lost] == cluster]
    return keepers
