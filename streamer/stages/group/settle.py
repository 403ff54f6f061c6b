"""Turns solved blocks into group ids and events, without reading a group that only grows.

A chain may have thousands of branches, and one more must not cost a read of them all. So:

1. The *bulk* of an old group is the new group that most of its unchanged members go to.
2. Only members that changed, and kinds that part from their bulk, are followed record by record.
   Every other record goes with the bulk.
3. A group that loses nothing and keeps its id is *intact*. `reconcile` is shown one stand-in record
   in its place, which is enough, since no rule for ids then looks at its size. What it gains is
   appended to its last page, and its events' sizes are corrected.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from streamer.clustering.describe import Causes
from streamer.clustering.lineage import Lineage, Merge
from streamer.clustering.reconcile import Counters, Transition, reconcile
from streamer.domain.events import Event
from streamer.stages.group import tables
from streamer.stages.group.index import GroupIndex
from streamer.stages.group.roster import Roster
from streamer.stages.group.tables import GroupState
from streamer.state.tables import number_key

# Not valid text, so no record has such a key.
_STAND_IN = "\ud800{}".format


class Settlement:
    """A label is a place in `parts`, or the complement of the number of a cluster that is alone."""

    def __init__(
        self,
        index: GroupIndex,
        roster: Roster,
        parts: Sequence[Sequence[bytes]],
        ungrouped: Sequence[bytes],
    ) -> None:
        """`parts` are the groups of the solved blocks, and `ungrouped` their other kinds."""
        self._index = index
        self._roster = roster
        self._parts = parts
        self._ungrouped = ungrouped
        self._label_of = {key: label for label, part in enumerate(parts) for key in part}
        self._retired: dict[bytes, bytes | None] = {}

    def writes(self) -> dict[str, dict[bytes, bytes | None]]:
        return {**self._index.writes(), **self._roster.writes(), tables.RETIRED: self._retired}

    def settle(
        self, changed: Sequence[int], was_in: dict[str, int], causes: Causes, state: GroupState
    ) -> list[Event]:
        """Give out ids, advance `state`, and return the events.

        `changed` are live clusters. `was_in` has the old group of each record that they, or
        clusters that are gone, used to hold.
        """
        bulk, parting = self._bulks(changed)
        index = self._index
        carried = sorted(set(index.clusters_of(parting)).difference(changed))
        index.members.load(carried)
        for member in map(index.members.__getitem__, carried):
            was_in.update(dict.fromkeys(member.records, index.group_of(member)))
        goes_to: dict[str, int] = {}
        for cluster in (*changed, *carried):
            member = index.members.edit(cluster)
            member.group = 0
            goes_to.update(dict.fromkeys(member.records, self._label_of.get(member.kind, ~cluster)))

        old, intact = self._old(bulk, was_in, goes_to)
        records: dict[int, list[str]] = {}
        for group, label in sorted(bulk.items()):
            stay = [r for r in old[group].members if r not in was_in]
            records.setdefault(label, []).extend(stay)
        for record, label in goes_to.items():
            if was_in.get(record) not in intact:
                records.setdefault(label, []).append(record)

        counters = Counters(state.last_group, state.seq, state.batch + 1)
        ids, transition, events = reconcile(old, list(records.values()), counters, "g", causes)
        hidden = {f"g{group}": self._roster.groups[group].size - 1 for group in intact}
        self._store(dict(zip(records, ids, strict=True)), transition, intact)
        state.last_group = counters.cluster
        state.seq = counters.seq
        if events:
            state.batch += 1
        state.groups += len(ids) - len(old)
        return [
            replace(event, size=event.size + hidden[event.cluster])
            if event.cluster in hidden
            else event
            for event in events
        ]

    def _bulks(self, changed: Sequence[int]) -> tuple[dict[int, int], list[bytes]]:
        """Where most of each old group goes, and the kinds whose members must be followed."""
        kinds = self._index.kinds
        followed = Counter(self._index.members[cluster].kind for cluster in changed)
        staying = {
            key: count
            for key in (*self._label_of, *self._ungrouped)
            if (count := kinds[key].count - followed.get(key, 0))
        }
        votes: Counter[tuple[int, int]] = Counter()
        for key, count in staying.items():
            if key in self._label_of and kinds[key].group:
                votes[kinds[key].group, self._label_of[key]] += count
        # In ascending order, so that each group is left with its commonest label.
        bulk = dict(sorted(votes, key=votes.__getitem__))
        parting = [
            key
            for key in staying
            if (kinds[key].group or key in self._label_of)
            and bulk.get(kinds[key].group, -1) != self._label_of.get(key)
        ]
        return bulk, parting

    def _old(
        self, bulk: Mapping[int, int], was_in: Mapping[str, int], goes_to: Mapping[str, int]
    ) -> tuple[dict[int, Lineage], set[int]]:
        """The old groups, and the intact ones, whose lineage is only a stand-in."""
        intact = set(bulk)
        # A new group keeps the oldest of the ids that reach it.
        oldest: dict[int | None, int] = {}
        for group, label in sorted(bulk.items(), reverse=True):
            oldest[label] = group
        for record, group in was_in.items():
            destination = goes_to.get(record)
            oldest[destination] = min(group, oldest.get(destination, group))
            if destination != bulk.get(group):
                intact.discard(group)
        intact = {group for group in intact if oldest[bulk[group]] == group}
        involved = sorted({*bulk, *was_in.values()})
        self._roster.groups.load(involved)
        old = self._roster.lineages(group for group in involved if group not in intact)
        old.update((group, Lineage([_STAND_IN(group)])) for group in sorted(intact))
        return old, intact

    def _store(self, ids: Mapping[int, int], transition: Transition, intact: set[int]) -> None:
        index = self._index
        roster = self._roster
        self._retired.update(dict.fromkeys(map(number_key, transition.revived)))
        for group in transition.retired:
            roster.remove(group)
        for group, successor in (transition.retired | transition.redirected).items():
            self._retired[number_key(group)] = number_key(successor)
        for group, lineage in transition.changed.items():
            if group in intact:
                # Positions were counted with one stand-in where all the old members are.
                shift = roster.groups[group].size - 1
                merges = [
                    Merge(lost, host and host + shift, start + shift, end + shift)
                    for lost, host, start, end in lineage.merges
                ]
                roster.append(group, lineage.members[1:], merges)
            else:
                roster.replace(group, lineage)
        for label, group in ids.items():
            if label < 0:
                # A cluster that is alone in its group.
                index.members[~label].group = group
                roster.groups.edit(group).owner = ~label
                continue
            if roster.groups[group].owner != self._parts[label]:
                roster.groups.edit(group).owner = self._parts[label]
            for key in self._parts[label]:
                if index.kinds[key].group != group:
                    index.kinds.edit(key).group = group
        for key in self._ungrouped:
            if index.kinds[key].group:
                index.kinds.edit(key).group = 0
