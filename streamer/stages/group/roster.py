"""Each group's records, in the order that remembers its merges, a page at a time."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from streamer.clustering.lineage import Lineage, Merge
from streamer.stages.group import tables
from streamer.stages.group.tables import Rows, StoredGroup
from streamer.state.store import Store
from streamer.state.tables import number_key

_Page: TypeAlias = tuple[Sequence[str], Sequence[Sequence[int]]]


class Roster:
    def __init__(self, store: Store) -> None:
        self.groups: Rows[int, StoredGroup] = Rows(
            store, tables.GROUPS, number_key, StoredGroup.of, StoredGroup.row
        )
        self._pages: Rows[tuple[int, int], _Page] = Rows(
            store, tables.GROUP_PAGES, lambda page: b"%d:%d" % page, tuple, tuple
        )

    def writes(self) -> dict[str, dict[bytes, bytes | None]]:
        return {**self.groups.writes(), **self._pages.writes()}

    def lineages(self, groups: Iterable[int]) -> dict[int, Lineage]:
        """The whole lineage of each of `groups` that exists."""
        groups = list(groups)
        self.groups.load(groups)
        rows = {group: row for group in groups if (row := self.groups.seen[group])}
        self._pages.load((group, page) for group, row in rows.items() for page in range(row.pages))
        found = {}
        for group, row in rows.items():
            # A reader with no lock may find a page gone.
            pages = filter(None, [self._pages.seen[group, page] for page in range(row.pages)])
            lineage = found[group] = Lineage()
            for records, merges in (*pages, (row.records, row.merges)):
                lineage.members += records
                lineage.merges += map(Merge._make, merges)
        return found

    def remove(self, group: int) -> None:
        """A group that has pages must have been loaded."""
        row = self.groups.seen.get(group)
        if row:
            for page in range(row.pages):
                self._pages[group, page] = None
        self.groups[group] = None

    def replace(self, group: int, lineage: Lineage) -> None:
        self.remove(group)
        self.groups.seen[group] = StoredGroup()
        self.append(group, lineage.members, lineage.merges)

    def append(self, group: int, records: Sequence[str], merges: Sequence[Merge]) -> None:
        row = self.groups.edit(group)
        row.size += len(records)
        row.records = [*row.records, *records]
        row.merges = [*row.merges, *merges]
        # Whole pages move out of the group's own row, and the first takes the merges so far.
        full = len(row.records) - len(row.records) % tables.PAGE_SIZE
        for start in range(0, full, tables.PAGE_SIZE):
            self._pages[group, row.pages] = (
                row.records[start : start + tables.PAGE_SIZE],
                row.merges,
            )
            row.pages = row.pages + 1
            row.merges = ()
        row.records = row.records[full:]
