"""Where reading stands in each input stream, and what was lost on the way there.

*Positions* map a stream's name, `TOPIC:TOPIC_ID:PARTITION`, to its next offset. They also hold
*notes* about the stream, named `NOTE/STREAM`. A note is committed and published with the offsets,
so it is counted once, and comes back from the checkpoint when the store is rebuilt.
"""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple, TypeAlias

Positions: TypeAlias = dict[str, int]


class Cause(IntEnum):
    EXPIRED = 1
    TAIL_LOST = 2
    TOPIC_REPLACED = 3


_REMEDIES = {
    Cause.EXPIRED: "raise the topic's retention",
    Cause.TAIL_LOST: "check its replicas with `streamer topics --check`",
    Cause.TOPIC_REPLACED: "let `status --wait` return before a topic is deleted",
}


class Loss(NamedTuple):
    """What a stream has lost since losses were last acknowledged."""

    messages: int
    # The latest gap: why it arose, its first offset, and the offset after its last.
    cause: int
    start: int
    stop: int

    def notes(self, stream: str) -> Positions:
        return {f"lost-{name}/{stream}": int(value) for name, value in self._asdict().items()}

    def described(self, stream: str) -> str:
        topic, _, partition = stream.split(":")
        offsets = f"offsets {self.start} to {self.stop - 1} of {topic}:{partition}"
        if self.cause == Cause.EXPIRED:
            fact = f"{offsets} expired before they were read"
        elif self.cause == Cause.TAIL_LOST:
            fact = f"Kafka lost {offsets}, and with them any later ones that were still unread"
        else:
            fact = f"the topic {topic} was made anew, so anything unread in the old one is gone"
        if earlier := self.messages - (self.stop - self.start):
            fact += f", after {earlier:,} other messages were lost"
        return fact

    def explained(self, stream: str) -> str:
        return (
            f"{self.described(stream)}; send those records again, {_REMEDIES[Cause(self.cause)]}, "
            "and run `streamer status --acknowledge-lost-input`"
        )


def is_offset(name: str) -> bool:
    """No topic's name has a slash, so only a note has one before the first colon."""
    return "/" not in name.partition(":")[0]


def epoch_note(stream: str) -> str:
    """The leader epoch in which the stream's offset was last known to be right."""
    return f"epoch/{stream}"


def loss_of(positions: Mapping[str, int], stream: str) -> Loss | None:
    if f"lost-cause/{stream}" not in positions:
        return None
    return Loss._make(positions[f"lost-{name}/{stream}"] for name in Loss._fields)


def losses(positions: Mapping[str, int]) -> dict[str, Loss]:
    """By stream, including the streams of topics that no longer exist."""
    found = {stream: loss_of(positions, stream) for stream in sorted(filter(is_offset, positions))}
    return {stream: loss for stream, loss in found.items() if loss}


def lost_input(positions: Mapping[str, int]) -> int:
    return sum(loss.messages for loss in losses(positions).values())


def moves(
    before: Mapping[str, int], after: Mapping[str, int]
) -> dict[str, tuple[int | None, int | None]]:
    """The differences, as a batch holds them. A note changes only if its stream has not moved."""
    changed = [name for name in {**before, **after} if before.get(name) != after.get(name)]
    streams = [name.partition("/")[2] for name in changed if not is_offset(name)]
    return {name: (before.get(name), after.get(name)) for name in (*changed, *streams)}
