"""Events, and the fold that turns them back into clusters."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from streamer.domain.errors import InputError
from streamer.domain.records import RecordId

EVENT_FORMAT = 1
# Among a cause's decisions, this and a column's name stand for one that streamer made itself: that
# a value has begun or ceased to be over-shared.
SHARED_CAUSE = "overshared:"

EventType: TypeAlias = Literal["created", "updated", "merged", "split", "retired"]


class Cause(NamedTuple):
    """The changed records and the ids of the decisions behind an event: a few, if it has many."""

    records: tuple[RecordId, ...] = ()
    decisions: tuple[str, ...] = ()


_NO_CAUSE = Cause()


@dataclass(frozen=True, slots=True)
class Event:
    """A change to one cluster: its members are the earlier ones plus `added` minus `removed`.

    `from_` names the clusters that members came from, and `into` those they went to. Events with
    the same `batch` were committed together.
    """

    seq: int
    type: EventType
    cluster: str
    added: tuple[RecordId, ...]
    removed: tuple[RecordId, ...]
    size: int
    from_: tuple[str, ...] = ()
    into: tuple[str, ...] = ()
    batch: int = 0
    cause: Cause = _NO_CAUSE

    def to_dict(self) -> dict[str, Any]:
        """The message on the `cluster-changes` topic."""
        return {
            "v": EVENT_FORMAT,
            "seq": self.seq,
            "type": self.type,
            "cluster": self.cluster,
            "added": [{"source": source, "id": id} for source, id in self.added],
            "removed": [{"source": source, "id": id} for source, id in self.removed],
            "size": self.size,
            "from": list(self.from_),
            "into": list(self.into),
            "batch": self.batch,
            "cause": {
                "records": [{"source": source, "id": id} for source, id in self.cause.records],
                "decisions": list(self.cause.decisions),
            },
        }

    @classmethod
    def from_dict(cls, message: Mapping[str, Any]) -> "Event":
        """The inverse of `to_dict`. Unknown keys are ignored."""
        try:
            if message["v"] != EVENT_FORMAT:
                raise InputError(f"the event has format {message['v']!r}; upgrade streamer")
            cause = message.get("cause") or {}
            return cls(
                seq=message["seq"],
                type=message["type"],
                cluster=message["cluster"],
                added=tuple(RecordId(m["source"], m["id"]) for m in message["added"]),
                removed=tuple(RecordId(m["source"], m["id"]) for m in message["removed"]),
                size=message["size"],
                from_=tuple(message["from"]),
                into=tuple(message["into"]),
                batch=message.get("batch", 0),
                cause=Cause(
                    tuple(RecordId(m["source"], m["id"]) for m in cause.get("records", ())),
                    tuple(cause.get("decisions", ())),
                ),
            )
        except (AttributeError, KeyError, TypeError) as error:
            raise InputError(f"the message is not a cluster event: {error!r}") from None


class Clusters(Mapping[str, Set[RecordId]]):
    """Folds events into a mapping from cluster id to members.

    Events need only be in order for each cluster, which is what Kafka's partitions give.

    >>> mara = RecordId("crm", "42")
    >>> Clusters([Event(1, "created", "c1", (mara,), (), 1)]).cluster_of(mara)
    'c1'
    """

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self._members: dict[str, set[RecordId]] = {}
        self._homes: dict[RecordId, tuple[int, str]] = {}
        self.apply(events)

    def apply(self, events: Iterable[Event]) -> None:
        """Fold in more events."""
        for event in events:
            members = self._members.setdefault(event.cluster, set())
            members.update(event.added)
            members.difference_update(event.removed)
            if not members:
                del self._members[event.cluster]
            # A record that moves is in events of two clusters, which may arrive in either order.
            home = (event.seq, event.cluster)
            for record in event.added:
                self._homes[record] = max(home, self._homes.get(record, home))
            for record in event.removed:
                if record in self._homes and self._homes[record][1] == event.cluster:
                    del self._homes[record]

    def cluster_of(self, record: RecordId) -> str | None:
        """The id of the cluster that holds `record`, if any."""
        home = self._homes.get(record)
        return home[1] if home else None

    def __getitem__(self, cluster: str) -> Set[RecordId]:
        return self._members[cluster]

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)
