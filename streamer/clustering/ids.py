"""Which new cluster gets which old id.

1. Undoing a merge comes first. If the two sides of a remembered merge part, the side that absorbed
   the other keeps its id, however small it is, and the side that leaves is given the id it lost.
2. Otherwise an id goes to the new cluster that holds most of its members. A tie goes to the one
   with its longest-standing member.
3. A cluster given several ids keeps the oldest, and the others retire.
4. A cluster given none gets a fresh one.

Ids are serial numbers, so the oldest is the lowest.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from streamer.clustering.lineage import Lineage, Merge


def inherit_ids(old: Mapping[int, Lineage], parts: Sequence[Sequence[str]]) -> dict[int, int]:
    """Map the index of each part that inherits an id to that id."""
    part_of = {member: index for index, part in enumerate(parts) for member in part}
    ids: dict[int, int] = {}
    ages: dict[int, int] = {}
    for cluster in sorted(old):
        destinations = list(map(part_of.get, old[cluster].members))
        given: dict[Any, int] = dict.fromkeys(destinations, cluster)
        given.pop(None, None)
        if len(given) > 1:
            given = _divide(cluster, destinations, old[cluster].merges)
        for part, id in given.items():
            # A returning id counts as no older than the cluster that it leaves. So a cluster that
            # takes members only from younger ones keeps its id, which the group stage relies on.
            if part not in ages or max(id, cluster) < ages[part]:
                ids[part] = id
                ages[part] = max(id, cluster)
    return ids


def _divide(cluster: int, destinations: list[int | None], merges: list[Merge]) -> dict[int, int]:
    """The id that a split cluster gives each part: its own, or one that was lost to it."""
    votes = _Votes(destinations)
    heir = votes.winner(0, len(destinations))
    assert heir is not None
    claims = []
    # Latest first, so that the id passes down through each merge that is undone.
    for merge in reversed(merges):
        leaver = votes.winner(merge.start, merge.end)
        if leaver is None:
            continue
        host = votes.winner(merge.host, merge.start)
        if merge.host == 0 and host is not None and host != leaver and heir == leaver:
            heir = host
        claims.append((leaver, merge))
    # Of the ids that a part once had, it gets the one that most of it had, then the oldest.
    ranked = sorted(
        (-votes.count(part, merge.start, merge.end), merge.lost, part) for part, merge in claims
    )
    return {part: lost for _, lost, part in reversed(ranked)} | {heir: cluster}


class _Votes:
    """Counts where the members in a span went."""

    def __init__(self, destinations: list[int | None]) -> None:
        self._destinations = destinations
        self._positions: dict[int, list[int]] = {}
        for position, part in enumerate(destinations):
            if part is not None:
                self._positions.setdefault(part, []).append(position)

    def count(self, part: int, start: int, end: int) -> int:
        return bisect_left(self._positions[part], end) - bisect_left(self._positions[part], start)

    def winner(self, start: int, end: int) -> int | None:
        """The part that most of the span went to. A tie goes to that of the earliest member."""
        # Count by member or by part, whichever are fewer: a cluster may have many merges.
        if end - start <= len(self._positions):
            counts = Counter(part for part in self._destinations[start:end] if part is not None)
            return max(counts, key=counts.__getitem__, default=None)
        ranks = [
            (-count, positions[bisect_left(positions, start)], part)
            for part, positions in self._positions.items()
            if (count := self.count(part, start, end))
        ]
        return min(ranks)[2] if ranks else None
