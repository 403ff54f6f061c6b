"""The database tables that feed a data set, and the latest truncate of each.

It is kept as the row of a deleted record whose id no user can give. So it is committed with the
changes that it governs, published to `current` with them, and rebuilt from there with them.
"""

from dataclasses import dataclass, field
from typing import Any

from streamer.domain import limits
from streamer.domain.origins import Origin, Place, Table, same_table
from streamer.domain.records import RecordId

CATALOG = RecordId("", " ")
# The row must fit in a message. Past this many tables, those that came first are forgotten.
_MOST_TABLES = 1000


@dataclass
class Catalog:
    # The first table on the records topic. Its records have no source.
    first: Table = field(default_factory=list)
    # Later tables on that topic. Each is the source of its records.
    others: list[Table] = field(default_factory=list)
    # An input, a table, and the position, time and stamp of its latest truncate.
    truncates: list[list[Any]] = field(default_factory=list)

    @classmethod
    def of(cls, saved: list[Any] | None) -> "Catalog":
        return cls(*map(list, saved or ()))

    def saved(self) -> list[Any] | None:
        parts: list[Any] = [self.first, self.others[-_MOST_TABLES:], self.truncates[-_MOST_TABLES:]]
        return parts if any(parts) else None

    def sources(self, table: Table) -> list[str]:
        """The sources that may hold a table's records. With no table, those of every table."""
        return [_source(other) for other in self.others if same_table(other, table)]

    def source_for(self, table: Table) -> str:
        if not self.sources(table):
            self.others.append(table)
        return self.sources(table)[0]

    def truncated(self, origin: Origin) -> list[tuple[Place, int | None]]:
        """The place and the stamp of the last truncate of the change's table."""
        return [
            (Place(position, time), stamp)
            for input, table, position, time, stamp in self.truncates
            if input == origin.input and same_table(table, origin.table)
        ]

    def note_truncate(self, origin: Origin, stamp: int | None) -> None:
        if any(origin.place.precedes(place) for place, _ in self.truncated(origin)):
            return
        name = [origin.input, origin.table]
        self.truncates = [one for one in self.truncates if one[:2] != name]
        self.truncates.append([*name, *origin.place, stamp])


def _source(table: Table) -> str:
    return ".".join(filter(None, table))[-limits.SOURCE_LENGTH :]
