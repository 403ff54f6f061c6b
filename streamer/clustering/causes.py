"""Which of a batch's changes caused an event.

The nearest changes are named: those among the records that the event moves, else those in the
clusters that it involves, else those with an edge into them. A change can also act from further
off, by shifting a window or through a chain of edges. Then the batch's first changes are named.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, islice

from streamer.domain.events import Cause
from streamer.domain.records import RecordId

MOST_CAUSES = 8


class Causes:
    def __init__(
        self, changed: Mapping[str, str], beside: Callable[[Iterable[str]], Iterable[str]]
    ) -> None:
        """`changed` maps each changed record to the decision that moved it, or to "".

        `beside` gives the changed records that have, or had, an edge to any of some records.
        """
        self._changed = changed
        self._beside = beside
        self._within: dict[int, list[str]] = {}

    def of(
        self, moved: Iterable[str], clusters: Sequence[int], members: Callable[[int], Iterable[str]]
    ) -> Cause:
        found = self._among(moved)
        if not found:
            for cluster in clusters:
                if cluster not in self._within:
                    self._within[cluster] = self._among(members(cluster))
            found = (
                self._among(chain.from_iterable(map(self._within.__getitem__, clusters)))
                or self._among(self._beside(chain.from_iterable(map(members, clusters))))
                or list(islice(self._changed, MOST_CAUSES))
            )
        decisions = [self._changed[record] for record in found]
        if not any(decisions):
            return Cause(tuple(map(RecordId.from_key, found)))
        records = (RecordId.from_key(record) for record in found if not self._changed[record])
        return Cause(tuple(records), tuple(dict.fromkeys(filter(None, decisions))))

    def _among(self, records: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(filter(self._changed.__contains__, records)))[:MOST_CAUSES]
