"""Moves the outbox into Kafka, exactly once.

A commit to the store comes first, and holds its messages. Then:

1. One transaction sends the messages and their checkpoint. A crash before it commits loses
   nothing: the next writer reads the checkpoint back, and sends the same entries.
2. The entries are emptied. A crash before that leaves rows that the checkpoint says to skip.
3. A later commit deletes them, all but the last, whose nonce proves that the store has everything
   that Kafka has.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from confluent_kafka import KafkaException

from streamer.domain.errors import StaleStoreError
from streamer.kafka.checkpoints import CHECKPOINT_KEY, Checkpoint, last_checkpoint
from streamer.kafka.client.clients import Clients, produce
from streamer.kafka.client.topics import ERASED, KINDS
from streamer.kafka.outbox import Entry, Message
from streamer.state.store import Store
from streamer.state.tables import CLUSTER_LOG, OUTBOX, number_key

_TRANSACTION_SECONDS = 60
_CALL_SECONDS = 30
# An upgrade overwrites the models that listed values, and compaction then removes them.
_ROLLED = (*ERASED, "models")
_PUBLISHED = "published"


class Publisher:
    """Making one fences every earlier one, and aborts their open transaction."""

    def __init__(self, clients: Clients) -> None:
        self._clients = clients
        self._names = {kind: clients.topics[kind] for kind in KINDS}
        self._producer = clients.producer(
            {
                "transactional.id": clients.topics.transactional_id,
                "transaction.timeout.ms": _TRANSACTION_SECONDS * 1000,
                # A transaction that closely follows another is asked to retry.
                "retry.backoff.ms": 10,
                # The commit reports any failure, so no message needs a report of its own.
                "delivery.report.only.error": True,
            }
        )
        with clients.guard():
            self._producer.init_transactions(_CALL_SECONDS)
            for kind in clients.topics.kinds:
                # Otherwise the first message to each topic waits up to a second for its metadata.
                self._producer.list_topics(self._names[kind], _CALL_SECONDS)
        self.checkpoint = last_checkpoint(clients)

    def publish(self, store: Store, entries: Sequence[Entry]) -> None:
        checkpoint = entries[-1].checkpoint
        messages = [message for entry in entries for message in entry.messages]
        self._transact([*messages, ("checkpoints", CHECKPOINT_KEY, checkpoint.encode())])
        self.checkpoint = checkpoint
        for entry in entries:
            # It now follows nothing: should Kafka lose it, it must not be sent again, empty.
            emptied = entry._replace(messages=(), follows=_PUBLISHED).pack()
            store.replace(OUTBOX, number_key(entry.checkpoint.commit), emptied)

    def _transact(self, messages: Iterable[Message]) -> None:
        producer = self._producer
        names = self._names
        with self._clients.guard():
            producer.begin_transaction()
            try:
                send = producer.produce
                for kind, key, value in messages:
                    try:
                        send(names[kind], value, key)
                    except BufferError:
                        produce(producer, names[kind], key, value)
                producer.commit_transaction(_CALL_SECONDS)
            except KafkaException as failure:
                if failure.args[0].txn_requires_abort():
                    with suppress(KafkaException):
                        producer.abort_transaction(_CALL_SECONDS)
                raise

    def drain(self, store: Store) -> None:
        """Publish what an earlier writer committed and did not send."""
        require_in_step(store, self.checkpoint)
        last = store.head(CLUSTER_LOG).number
        (first,) = store.get(OUTBOX, [number_key(1)])
        if last and not self.checkpoint.commit and not (first and Entry.unpack(first).messages):
            raise StaleStoreError("the store holds changes that these topics have never seen")
        # The commits in which a replay renamed clusters have no entry.
        for commit in range(self.checkpoint.commit + 1, last + 1):
            self.publish_stored(store, commit)
        if self.checkpoint.commit != last:
            raise StaleStoreError("the store was changed by something other than the service")

    def publish_stored(self, store: Store, commit: int) -> None:
        (row,) = store.get(OUTBOX, [number_key(commit)])
        if row is not None:
            entry = Entry.unpack(row)
            if entry.follows != self.checkpoint.nonce:
                raise StaleStoreError("the store and the topics have different histories")
            self.publish(store, [entry])

    def roll_segments(self) -> None:
        """Kafka compacts no open segment, and closes one only when it is written to.

        An aborted message is such a write, and no `read_committed` consumer sees it.
        """
        with self._clients.guard():
            self._producer.begin_transaction()
            for name, info in self._clients.describe(self._names[k] for k in _ROLLED).items():
                for partition in range(info.partitions):
                    produce(self._producer, name, b"", None, partition=partition)
            self._producer.flush(_CALL_SECONDS)
            self._producer.abort_transaction(_CALL_SECONDS)


def require_in_step(store: Store, checkpoint: Checkpoint) -> None:
    """Raise unless the store descends from the very commit that Kafka last saw."""
    if checkpoint.commit:
        published_entry(store, checkpoint)


def published_entry(store: Store, checkpoint: Checkpoint) -> Entry:
    """The entry whose publishing reached `checkpoint`."""
    (row,) = store.get(OUTBOX, [number_key(checkpoint.commit)])
    entry = Entry.unpack(row) if row else None
    if entry is None or entry.checkpoint.nonce != checkpoint.nonce:
        raise StaleStoreError("the store is behind the topics: it has lost some or all writes")
    return entry
