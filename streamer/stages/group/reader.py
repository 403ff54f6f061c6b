"""Questions about the groups that a store holds."""

from collections.abc import Iterator, Sequence

from streamer.domain.records import RecordId
from streamer.stages.group import tables
from streamer.stages.group.index import GroupIndex
from streamer.stages.group.roster import Roster
from streamer.stages.group.tables import GroupState
from streamer.state.store import Store
from streamer.state.tables import number_key

_MOST_DIGITS = 19


class GroupReader:
    """Reads without locks. While changes are in flight, an answer may be a moment out of date."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def state(self) -> GroupState:
        return GroupState.load(self._store)

    def groups_of(self, cluster_ids: Sequence[str]) -> list[str | None]:
        """Each cluster's group. None for a cluster that is unknown or retired."""
        index = GroupIndex(self._store)
        numbers = [number_of(cluster, "c") for cluster in cluster_ids]
        index.members.load(numbers)
        members = [index.members.seen[number] for number in numbers]
        index.kinds.load(member.kind for member in members if member and not member.group)
        shared = {key: kind.group for key, kind in index.kinds.seen.items() if kind}
        groups = [member and (member.group or shared.get(member.kind)) for member in members]
        return [f"g{group}" if group else None for group in groups]

    def members(self, group: str) -> list[RecordId]:
        """A group's records. Empty if the id is unknown or retired."""
        lineages = Roster(self._store).lineages([number_of(group, "g")])
        return [RecordId.from_key(key) for lineage in lineages.values() for key in lineage.members]

    def successor(self, group: str) -> str | None:
        """The live group that an id leads to: itself, or what absorbed it. None if nothing."""
        key = number_key(number_of(group, "g"))
        seen = set()
        while key not in seen:
            seen.add(key)
            if self._store.get(tables.GROUPS, [key])[0]:
                return f"g{key.decode()}"
            key = self._store.get(tables.RETIRED, [key])[0] or key
        return None

    def partition(self) -> Iterator[tuple[int, list[str]]]:
        """Every group's number, with the keys of its records, in no order."""
        for page in self._store.scan(tables.GROUPS):
            lineages = Roster(self._store).lineages(int(key) for key, _ in page)
            yield from ((group, lineage.members) for group, lineage in lineages.items())


def number_of(id: str, prefix: str) -> int:
    """The number in an id such as "g12". Zero, which nothing has, for any other text."""
    digits = id[1:]
    fits = (
        id[:1] == prefix and digits.isascii() and digits.isdigit() and len(digits) <= _MOST_DIGITS
    )
    return int(digits) if fits else 0
