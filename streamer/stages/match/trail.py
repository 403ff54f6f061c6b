"""What a record remembers of its change stream, to tell a new change from a repeated one.

Delivery is at least once, and a connector may start again from any earlier point. The rules:

- One row's streamed changes have rising positions, so a lower position is a repeat.
- Unless its time is later than any that the record has seen. Then positions have started again, as
  after a restore or a failover, and whatever is from before that is a repeat.
- A snapshot's position says nothing about streamed changes: a transaction that was open during the
  snapshot has lower positions, and is newer. So the two kinds are remembered apart.
- A repeat of the change that the record now holds is applied, so that a topic can be read again.
- Where nothing tells a repeat from a restart, the change is in doubt, and is dead-lettered.
"""

import zlib
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import Any

from streamer.domain.origins import NOWHERE, Operation, Origin, Place, Table

# A connector repeats what it sent since it last saved its offset, which is few changes to one row.
_MOST_SEEN = 16


class Verdict(Enum):
    NEW = "new"
    REPEAT = "repeat"
    DOUBT = "doubt"


class Holds(IntEnum):
    """Which of the remembered changes made the record what it is."""

    NEITHER = 0
    STREAMED = 1
    SNAPSHOT = 2


class Deletes(IntEnum):
    """How the stream has deleted this key before."""

    NEVER = 0
    BY_EVENT = 1
    BY_TOMBSTONE = 2


@dataclass(slots=True)
class Trail:
    input: str
    table: Table
    # The latest streamed change and the latest snapshot. A streamed time never falls.
    streamed: Place = NOWHERE
    snapshot: Place = NOWHERE
    holds: int = Holds.NEITHER
    # The time of the last change before positions started again.
    restarted: int = 0
    # Checksums of the last positions, back to where time can tell them from new ones.
    seen: list[int] = field(default_factory=list)
    deletes: int = Deletes.NEVER
    # Whether a tombstone that came next would be the echo of a delete that is already dealt with.
    echo_due: bool = False

    @classmethod
    def of(cls, saved: list[Any] | None) -> "Trail":
        if not saved:
            return cls("", [])
        input, table, streamed, snapshot, *rest = saved
        return cls(input, table, Place(*streamed), Place(*snapshot), *rest)

    def saved(self) -> list[Any] | None:
        """As plain data, or None if it tells nothing about order or tables."""
        if not self.table and self.streamed == self.snapshot == NOWHERE and not self.echo_due:
            return None
        places = [list(self.streamed), list(self.snapshot)]
        rest = [int(self.holds), self.restarted, self.seen, int(self.deletes), self.echo_due]
        return [self.input, self.table, *places, *rest]

    @property
    def has_position(self) -> bool:
        return bool(self.streamed.position or self.snapshot.position)

    def comparable_with(self, place: Place) -> list[Place]:
        return [one for one in (self.streamed, self.snapshot) if one.is_comparable(place)]

    def judge(self, origin: Origin) -> Verdict:
        place = origin.place
        if place.time and place.time <= self.restarted:
            return Verdict.REPEAT
        if origin.operation is Operation.SNAPSHOT:
            return self._judge_snapshot(place)
        last = self.streamed
        if not place.position or place.position > last.position:
            return Verdict.NEW
        if place.time and last.time and place.time > last.time:
            return Verdict.NEW
        if place.position == last.position:
            return Verdict.NEW if self.holds == Holds.STREAMED else Verdict.REPEAT
        return self._repeat_or_doubt(place, last)

    def _judge_snapshot(self, place: Place) -> Verdict:
        if place == self.snapshot != NOWHERE:
            return Verdict.NEW if self.holds == Holds.SNAPSHOT else Verdict.REPEAT
        for last in (self.streamed, self.snapshot):
            if place.precedes(last):
                return self._repeat_or_doubt(place, last)
        return Verdict.NEW

    def _repeat_or_doubt(self, place: Place, last: Place) -> Verdict:
        is_older = place.time and last.time and place.time < last.time
        if is_older or _checksum(place.position) in self.seen:
            return Verdict.REPEAT
        return Verdict.DOUBT

    def note(self, origin: Origin) -> None:
        """Remember a change that was applied."""
        position, time = origin.place
        self.input = origin.input
        self.table = origin.table or self.table
        self.echo_due = False
        if origin.place == NOWHERE:
            return
        last = self.streamed
        if time and last.time and time > last.time and origin.operation is not Operation.SNAPSHOT:
            self.seen = []
        if _checksum(position) not in self.seen:
            self.seen = [*self.seen, _checksum(position)][-_MOST_SEEN:]
        if position and position < last.position[: len(position)] and last.time:
            self.restarted = last.time
            self.streamed = last = NOWHERE
            self.snapshot = NOWHERE
        if origin.operation is Operation.SNAPSHOT:
            self.snapshot = origin.place
            self.holds = Holds.SNAPSHOT
        elif position:
            self.streamed = Place(position, max(time or 0, last.time or 0) or None)
            self.holds = Holds.STREAMED


def overridden(saved: list[Any], deleted: bool, versioned: bool) -> list[Any] | None:
    """A trail after a change that came from no log, such as an erasure or a backfill."""
    trail = Trail.of(saved)
    trail.echo_due = False
    if deleted:
        trail.holds = Holds.NEITHER
    elif versioned:
        # Its version now decides what is older.
        trail.streamed = trail.snapshot = NOWHERE
    return trail.saved()


def _checksum(position: list[int]) -> int:
    return zlib.crc32(repr(position).encode())
