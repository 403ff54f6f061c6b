"""Finds input that has gone, and where reading must go on so that all that is left is read.

A consumer that starts at a stored offset trusts that the log is still the one that it was reading.
That can fail in three ways:

1. Retention deletes messages ahead of the offset. The log then starts after it.
2. The log loses its tail, in a power cut or an unclean election, and new messages take the same
   offsets. Kafka gives each new leader of a partition a higher *epoch*, which its messages bear. So
   the log has *forked* at the first message behind the offset whose epoch is higher than the one in
   which that offset was reached. Reading goes back there.
3. The topic is deleted and made again. It has a new id, and so its streams have new names. Nothing
   tells how much of the old one was unread, so this is reported with no count.

Offsets that are missing within a log are no loss: compaction and transaction markers leave those.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import closing
from typing import NamedTuple

from streamer.kafka.client.clients import Bound, Clients
from streamer.kafka.client.reading import read_topic
from streamer.kafka.inputs import Streams
from streamer.kafka.positions import Cause, Loss, Positions, epoch_note, is_offset, loss_of

# The search for a fork looks back this many times further at each step.
_REACH_FACTOR = 16


class Survey(NamedTuple):
    before: Positions
    # With each gap noted, and each offset where reading must go on.
    after: Positions
    # The offsets that each stream holds.
    spans: dict[str, range]


class _Log(NamedTuple):
    """A partition as the broker has it now."""

    topic: str
    partition: int
    start: int
    end: Bound


def survey(
    clients: Clients,
    streams: Streams,
    read_positions: Callable[[], Mapping[str, int]],
    owned: Collection[str] | None = None,
) -> Survey:
    """Compare positions with the logs. Streams that are not `owned` are only given a start."""
    # In this order, a worker that moves on meanwhile never seems to be outside its log.
    counts = {topic: info.partitions for topic, info in streams.topics.items()}
    starts = {topic: clients.offsets(topic, count, "start") for topic, count in counts.items()}
    before = dict(read_positions())
    ends = {topic: clients.bounds(topic, count, "end") for topic, count in counts.items()}

    after = dict(before)
    spans = {}
    for (topic, partition), stream in streams.names.items():
        log = _Log(topic, partition, starts[topic][partition], ends[topic][partition])
        spans[stream] = range(log.start, log.end.offset)
        if stream not in before:
            _begin(clients, log, stream, before, after)
        elif owned is not None and stream not in owned:
            continue
        _follow(clients, log, stream, after)
    return Survey(before, after, spans)


def _begin(clients: Clients, log: _Log, stream: str, before: Positions, after: Positions) -> None:
    """What expired from a user's topic before the data set first met it was never its input."""
    met = {name.rpartition(":")[0] for name in filter(is_offset, before)}
    namesakes = {one for one in met if one.startswith(f"{log.topic}:")}
    is_own = log.topic in (f"{clients.config.name}.records", clients.topics["decisions"])
    after[stream] = 0 if namesakes or is_own else log.start
    if namesakes and stream.rpartition(":")[0] not in namesakes and log.partition == 0:
        _note(after, stream, Cause.TOPIC_REPLACED, range(0))


def _follow(clients: Clients, log: _Log, stream: str, positions: Positions) -> None:
    offset = positions[stream]
    resumed = min(offset, log.end.offset)
    noted = positions.get(epoch_note(stream))
    epoch = log.end.leader_epoch
    if epoch is not None and epoch >= 0:
        if noted is not None and epoch > noted:
            resumed = _fork(clients, log, resumed, noted)
        positions[epoch_note(stream)] = epoch
    if resumed < offset:
        _note(positions, stream, Cause.TAIL_LOST, range(resumed, offset))
    if resumed < log.start:
        _note(positions, stream, Cause.EXPIRED, range(resumed, log.start))
    positions[stream] = max(resumed, log.start)


def _fork(clients: Clients, log: _Log, stop: int, epoch: int) -> int:
    """The first offset before `stop` that was written after `epoch`. `stop` if there is none."""
    fork = stop
    reach = 1
    while stop > log.start:
        start = max(log.start, stop - reach)
        messages = read_topic(clients, log.topic, {log.partition: start}, uncommitted=True)
        has_older = False
        with closing(messages):
            for message in messages:
                if message.offset() >= stop:
                    break
                if (message.leader_epoch() or 0) > epoch:
                    fork = message.offset()
                    break
                has_older = True
        if has_older:
            break
        stop = start
        reach *= _REACH_FACTOR
    return fork


def _note(positions: Positions, stream: str, cause: Cause, gap: range) -> None:
    earlier = loss_of(positions, stream)
    messages = len(gap) + (earlier.messages if earlier else 0)
    positions.update(Loss(messages, cause, gap.start, gap.stop).notes(stream))
