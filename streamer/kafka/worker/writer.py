"""Applies jobs and publishes what they change, for as long as this process is the writer."""

import time

from streamer.domain.config import Config
from streamer.kafka.outbox import Entry, Messages
from streamer.kafka.publisher import Publisher
from streamer.kafka.receipts import Receipt, letters_of
from streamer.kafka.worker import metrics
from streamer.stages.cluster.stage import ClusterState, Outcome, Pending
from streamer.stages.engine import Engine
from streamer.state.store import Writes
from streamer.state.tables import MATCH_LOG, OUTBOX, number_key

# A match worker that has not scored its job by then is taken to be dead.
_PATIENCE_SECONDS = 3.0
# A transaction costs about as much however little it holds, so it takes every job that is ready,
# until it has this many messages.
_TRANSACTION_MESSAGES = 5000


class Writer:
    def __init__(self, config: Config, engine: Engine, publisher: Publisher) -> None:
        """The publisher must have drained the store's outbox."""
        self._engine = engine
        self._publisher = publisher
        self._messages = Messages(config, engine.setup)
        self._entries: list[Entry] = []
        self._since: list[float] = []
        self._waiting: tuple[float, Pending] | None = None
        self._published = [int(key) for page in engine.store.scan(OUTBOX) for key, _ in page]

    def step(self) -> bool:
        """Apply the jobs that are ready, and publish them together. Returns whether any was."""
        ready, held = self._engine.store.head(MATCH_LOG).number, 0
        while held < _TRANSACTION_MESSAGES and (pending := self._next(ready)):
            self._apply(pending)
            held += len(self._entries[-1].messages)
        if not self._entries:
            return False
        self._publisher.publish(self._engine.store, self._entries)
        self._published += (entry.checkpoint.commit for entry in self._entries)
        for since in self._since:
            metrics.LATENCY.observe(max(0, time.time() - since))
        self._entries, self._since = [], []
        return True

    def _next(self, ready: int) -> Pending | None:
        stage = self._engine.cluster
        if self._waiting:
            since, pending = self._waiting[0], stage.with_scores(self._waiting[1])
        elif ready > ClusterState.of(stage.head).job and (found := stage.next_job()):
            since, pending = time.monotonic(), found
        else:
            return None
        if pending.edges is None and time.monotonic() - since < _PATIENCE_SECONDS:
            self._waiting = (since, pending)
            return None
        self._waiting = None
        return pending

    def _apply(self, pending: Pending) -> None:
        stage = self._engine.cluster
        before = ClusterState.of(stage.head)
        with metrics.BATCH_SECONDS.labels("cluster").time():
            stage.process(pending, self._outbox)
        after = ClusterState.of(stage.head)
        metrics.EVENTS.inc(after.seq - before.seq)
        metrics.MERGES.inc(after.merges - before.merges)
        metrics.OVERSIZED.inc(after.oversized - before.oversized)
        metrics.DEAD_LETTERS.inc(after.dead_letters - before.dead_letters)

    def _outbox(self, outcome: Outcome) -> Writes:
        last = self._publisher.checkpoint
        commit, state = self._engine.cluster.head.number + 1, outcome.state
        state.dead_letters += len(letters_of(outcome.job))
        entry = Entry.after(
            self._entries[-1].checkpoint if self._entries else last,
            self._messages.of(outcome),
            commit=commit,
            seq=state.seq,
            records=state.records,
            positions=state.positions,
        )
        self._entries.append(entry)
        if since := Receipt(*outcome.job.attachments).since:
            self._since.append(since)
        done = [number_key(number) for number in self._published if number != last.commit]
        self._published = [last.commit]
        return {OUTBOX: {**dict.fromkeys(done), number_key(commit): entry.pack()}}
