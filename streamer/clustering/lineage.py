"""A cluster's members, kept in an order that remembers its merges.

Members are listed as they joined. A cluster that is absorbed is appended whole, so a merge is a
span of the list, and what stands before the span is what absorbed it. Spans nest as merges did.
This costs no more room than the members themselves, and follows from the events alone.
"""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple


class Merge(NamedTuple):
    """`members[start:end]` had the id `lost` until they joined `members[host:start]`."""

    lost: int
    host: int
    start: int
    end: int


@dataclass(slots=True)
class Lineage:
    members: list[str] = field(default_factory=list)
    # Oldest first, so a merge comes after those nested in it.
    merges: list[Merge] = field(default_factory=list)

    def keeping(self, kept: Container[str], revived: Container[int] = ()) -> "Lineage":
        """Only the `kept` members, forgetting merges that are undone or have no members left."""
        flags = [member in kept for member in self.members]
        members = [member for member, flag in zip(self.members, flags, strict=True) if flag]
        if not self.merges:
            return Lineage(members)
        # For each old position, how many kept members stand before it.
        before = [0, *accumulate(flags)]
        merges = [
            Merge(lost, before[host], before[start], before[end])
            for lost, host, start, end in self.merges
            if before[start] < before[end] and lost not in revived
        ]
        return Lineage(members, merges)

    def within(self, lost: int) -> "Lineage":
        """The cluster that had the id `lost`, as far as it is still here."""
        at = next(i for i, merge in enumerate(self.merges) if merge.lost == lost)
        _, _, start, end = self.merges[at]
        inner = [m for m in self.merges[:at] if start <= m.host and m.end <= end]
        return Lineage(self.members[start:end], _shifted(inner, -start))

    def absorb(self, lost: int, other: "Lineage") -> None:
        start = len(self.members)
        self.members += other.members
        self.merges += [*_shifted(other.merges, start), Merge(lost, 0, start, len(self.members))]

    def adopt(self, other: "Lineage") -> None:
        """Append members that came from a cluster that goes on, with the merges that they bring."""
        merges = []
        outer_start = len(self.members) + len(other.members)
        for merge in reversed(_shifted(other.merges, len(self.members))):
            if merge.end <= outer_start:
                # It is nested in no other merge, so its host is now this whole cluster.
                merges.append(merge._replace(host=0))
                outer_start = merge.start
            else:
                merges.append(merge)
        self.members += other.members
        self.merges += reversed(merges)


def _shifted(merges: Iterable[Merge], by: int) -> list[Merge]:
    return [Merge(lost, host + by, start + by, end + by) for lost, host, start, end in merges]
