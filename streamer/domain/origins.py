"""Where in a database a change came from: its table, and its place in the log."""

from enum import StrEnum
from typing import NamedTuple, TypeAlias

# A server, database, schema and table, each "" if the message leaves it out. Or else empty.
Table: TypeAlias = list[str]


class Operation(StrEnum):
    SNAPSHOT = "r"
    CREATE = "c"
    UPDATE = "u"
    DELETE = "d"
    TRUNCATE = "t"
    # A null value, which has only its key: no table and no place.
    TOMBSTONE = "null"


class Place(NamedTuple):
    """A log position, most significant part first, and the database's time in ms, if known."""

    position: list[int]
    time: int | None

    def precedes(self, other: "Place") -> bool:
        """Times come first, since positions start again when a database is restored."""
        if self.time and other.time and self.time != other.time:
            return self.time < other.time
        return bool(self.position and other.position) and self.position < other.position

    def is_comparable(self, other: "Place") -> bool:
        timed = self.time and other.time and self.time != other.time
        return bool(timed or (self.position and other.position))


NOWHERE = Place([], None)


class Origin(NamedTuple):
    operation: Operation
    # The input whose topic brought the change, or "" for the records topic.
    input: str = ""
    table: Table = []  # noqa: RUF012
    place: Place = NOWHERE
    # Whether it is of the first transaction streamed, which may have begun before the snapshot.
    opens_stream: bool = False
    # The key's own text, where the id is a reading of it. A record may be stored under either.
    literal_id: str | None = None


def same_table(one: Table, other: Table) -> bool:
    """Whether no part that both give differs."""
    return one == other or all(a == b or not (a and b) for a, b in zip(one, other, strict=False))
