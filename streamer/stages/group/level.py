"""Groups as a replay sees them. It fills `levels.Level`."""

from collections.abc import Iterator, Mapping

from streamer.clustering.lineage import Lineage
from streamer.clustering.reconcile import Counters
from streamer.stages.group import tables
from streamer.stages.group.index import GroupIndex, held
from streamer.stages.group.reader import GroupReader
from streamer.stages.group.roster import Roster
from streamer.stages.group.tables import GroupState
from streamer.state.store import Store, Writes
from streamer.state.tables import number_key


class GroupLevel:
    def __init__(self, store: Store) -> None:
        self._store = store

    def partition(self) -> Iterator[tuple[int, list[str]]]:
        return GroupReader(self._store).partition()

    def rename(self, changes: Mapping[int, tuple[int, Lineage]]) -> Writes:
        index = GroupIndex(self._store)
        roster = Roster(self._store)
        roster.groups.load(changes)
        owners = {group: roster.groups[group].owner for group in changes}
        index.members.load(owner for owner in owners.values() if isinstance(owner, int))
        index.kinds.load(key for o in owners.values() if not isinstance(o, int) for key in o)
        for group in changes:
            roster.remove(group)
        for before, (group, lineage) in changes.items():
            roster.replace(group, lineage)
            owner = roster.groups[group].owner = owners[before]
            if isinstance(owner, int):
                index.members.edit(owner).group = group
            else:
                for key in owner:
                    index.kinds.edit(key).group = group
        return {**index.writes(), **roster.writes()}

    def retire(self, successors: Mapping[int, int | None]) -> Writes:
        rows = {g: None if heir is None else number_key(heir) for g, heir in successors.items()}
        return {tables.RETIRED: {number_key(group): row for group, row in rows.items()}}

    def retired(self) -> Iterator[int]:
        return (int(key) for page in self._store.scan(tables.RETIRED) for key, _ in page)

    def count_from(self, counters: Counters) -> Writes:
        groups = GroupState.load(self._store).groups
        return GroupState(counters.cluster, counters.seq, counters.batch, groups).writes()

    def renumber(self, clusters: Mapping[int, int]) -> Writes:
        index = GroupIndex(self._store)
        roster = Roster(self._store)
        index.members.load(clusters)
        members = {old: member for old in clusters if (member := index.members.seen[old])}
        pages = {(member.kind, member.page) for member in members.values() if member.kind}
        index.pages.load(pages)
        index.links.load(link for member in members.values() for link in held(member.values))
        roster.groups.load(member.group for member in members.values() if member.group)
        for page in pages:
            index.pages[page] = [clusters.get(old, old) for old in index.pages[page]]
        for old in members:
            index.members[old] = None
        for old, member in members.items():
            index.members[clusters[old]] = member
            for link in held(member.values):
                index.links.edit(link).holders ^= old ^ clusters[old]
            if member.group:
                roster.groups.edit(member.group).owner = clusters[old]
        return {**index.writes(), **roster.writes()}
