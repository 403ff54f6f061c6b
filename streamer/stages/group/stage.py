"""The group stage: changed clusters in, writes and group events out.

It commits nothing itself. The cluster stage adds the writes to its own commit, so groups are never
out of step with clusters. Every block that a change reaches is solved afresh from its shapes and
their counts, which is why the groups do not depend on history, whatever their size.
"""

from collections.abc import Mapping, Sequence

from streamer.clustering.describe import Causes
from streamer.domain.config import Config
from streamer.domain.config.groups import GroupsConfig
from streamer.domain.events import Event
from streamer.domain.records import Record
from streamer.methods.groups import method
from streamer.stages.group.index import GroupIndex
from streamer.stages.group.roster import Roster
from streamer.stages.group.settle import Settlement
from streamer.stages.group.tables import GroupState, Member
from streamer.state.store import Store, Writes


class GroupStage:
    def __init__(
        self,
        store: Store,
        settings: GroupsConfig,
        section: method.Learned | None,
        config: Config,
    ) -> None:
        self._store = store
        self._describer = method.describer(settings, section, config)
        self._solver = method.solver(settings, section, config)

    def update(self, clusters: Mapping[int, Sequence[Record] | None]) -> tuple[Writes, list[Event]]:
        """`clusters` has the records of each cluster that changed, or None if it is retired."""
        index = GroupIndex(self._store)
        old, new = self._differences(index, clusters)
        if not old and not new:
            return {}, []
        causes = Causes(dict.fromkeys(_changed_records(old, new), ""), lambda _: ())

        # 1. Count the holders of each value. That may change the shapes of other members too.
        others = index.recount(old, new)
        index.members.load(others)
        for cluster in others:
            member = old[cluster] = index.members[cluster]
            new[cluster] = Member(member.records, member.values)
        index.kinds.load(member.kind for member in old.values() if member.kind)
        was_in = {r: index.group_of(member) for member in old.values() for r in member.records}
        for cluster in {*old, *new}:
            index.members[cluster] = new.get(cluster)
        shapes = {cluster: shape for cluster, shape in index.shapes(new).items() if shape}

        # 2. File the members under their new shapes, and solve the blocks that this reaches.
        parts, ungrouped = self._solve(index, index.move(old, shapes))

        # 3. Give the groups their ids.
        state = GroupState.load(self._store)
        settlement = Settlement(index, Roster(self._store), parts, ungrouped)
        events = settlement.settle(list(new), was_in, causes, state)
        return {**settlement.writes(), **state.writes()}, events

    def _differences(
        self, index: GroupIndex, clusters: Mapping[int, Sequence[Record] | None]
    ) -> tuple[dict[int, Member], dict[int, Member]]:
        """The members before and after, less those whose change does not bear on groups."""
        index.members.load(clusters)
        old = {}
        new = {}
        for cluster in sorted(clusters):
            before = index.members.seen[cluster]
            records = clusters[cluster]
            if records:
                keys = tuple(sorted([record.id.key for record in records]))
                values = self._describer.describe([record.fields for record in records])
                if before and before.records == keys and before.values == values:
                    continue
                new[cluster] = Member(keys, values)
            if before:
                old[cluster] = before
        return old, new

    def _solve(
        self, index: GroupIndex, seeds: set[bytes]
    ) -> tuple[list[tuple[bytes, ...]], list[bytes]]:
        """The kinds of each group in the blocks that hold `seeds`, and the kinds in no group."""
        parts = []
        ungrouped: list[bytes] = []
        for block in index.blocks(seeds):
            counts = {shape: index.kinds[key].count for shape, key in block.items()}
            for group in self._solver.solve(counts).groups:
                parts.append(tuple(sorted(map(block.pop, group))))
            ungrouped += block.values()
        return sorted(parts), sorted(ungrouped)


def _changed_records(old: Mapping[int, Member], new: Mapping[int, Member]) -> list[str]:
    """Of a cluster that gained or lost records, those; of any other, all."""
    changed: list[str] = []
    for cluster in sorted({*old, *new}):
        if cluster in old and cluster in new:
            moved = set(old[cluster].records).symmetric_difference(new[cluster].records)
            changed += sorted(moved) or new[cluster].records
        else:
            changed += (old.get(cluster) or new[cluster]).records
    return changed
