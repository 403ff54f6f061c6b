"""One replay from start to end.

1. Beside the live workers, read `current` and the decisions into a new space. A kill here loses
   one batch, and the next replay resumes.
2. Become the writer, which fences the live one and so freezes the topics. Catch up, then read the
   input that no writer has published. A kill here still resumes, and a worker takes over again.
3. Rename the clusters and fill the outbox. After a kill here the next replay builds afresh.
4. Publish the outbox. Its first transaction is the switch: from then on any writer finishes it.
"""

import time
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field, replace

from streamer.domain.errors import ConflictError, InputError, StreamerError, UnavailableError
from streamer.domain.events import Event
from streamer.kafka.checkpoints import Checkpoint, last_checkpoint
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.creation import ensure_topics
from streamer.kafka.control import announce, is_paused, open_root, sync_pause
from streamer.kafka.inputs import input_streams, lag
from streamer.kafka.pairing import require_paired
from streamer.kafka.publisher import Publisher
from streamer.kafka.replay.adopt import adopt_published
from streamer.kafka.replay.build import Build, backfilled_from
from streamer.kafka.replay.outdated import outdated_setup
from streamer.kafka.replay.published import Progress, PublishedEvents
from streamer.kafka.replay.settle import Settlement
from streamer.kafka.roles import REPLAY, SWITCH, WRITER
from streamer.stages.engine import Engine
from streamer.stages.levels import ClusterLevel, reconciled
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.state.store import Store
from streamer.stores.lease import Lease, is_held
from streamer.stores.open import free_bytes, live_space, make_live, open_space
from streamer.stores.plan import Plan

# A record's share of a new space and of its outbox, for records of about ten short fields.
_BYTES_PER_RECORD = 3000
_CAUGHT_UP = 2000
_CATCH_UP_ROUNDS = 10
_EXAMPLES = 10
# Long enough for workers to notice the switch and leave the old space.
_GRACE_SECONDS = 0.5


@dataclass
class Report:
    model: str
    resumed: bool = False
    # Input changes that no worker had published.
    backfilled: int = 0
    records: int = 0
    clusters: int = 0
    events: Counter[str] = field(default_factory=Counter)
    # A few of a dry run's merges and splits.
    examples: list[Event] = field(default_factory=list)


class Replay:
    def __init__(self, clients: Clients, setup: Setup, progress: Progress) -> None:
        self._clients = clients
        self._setup = setup.renewed()
        self._progress = progress
        self._report = Report(setup.version)

    def run(self, *, dry_run: bool = False, discard_store: bool = False) -> Report:
        with closing(open_root(self._clients)) as root, Lease(root, REPLAY) as lease:
            ensure_topics(self._clients)
            self._await(lease, "Waiting for another replay")
            require_paired(self._clients, root, anew=discard_store and not dry_run)
            try:
                self._replay(root, lease, dry_run, discard_store)
            finally:
                if dry_run:
                    _drop_unfinished(self._clients, root)
        return self._report

    def recover(self, stale: Checkpoint) -> bool:
        """Rebuild a store found to be behind `stale`, unless another process does or has."""
        with closing(open_root(self._clients)) as root, Lease(root, REPLAY) as lease:
            if not lease.take() or last_checkpoint(self._clients) != stale:
                return False
            if self._shortfall(stale):
                with closing(self._open(stale.space)) as useless:
                    useless.clear()
            self._replay(root, lease, False, False)
        return True

    def upgrade(self) -> bool:
        """Derive an outdated store again, unless another process does or has."""
        with closing(open_root(self._clients)) as root, Lease(root, REPLAY) as lease:
            if not lease.take() or outdated_setup(self._clients, root) is None:
                return False
            self._replay(root, lease, False, False)
        return True

    def _await(self, lease: Lease, label: str) -> None:
        while not lease.take():
            self._progress(label, 0)
            time.sleep(0.05)

    def _open(self, space: str) -> Store:
        return open_space(self._clients.config.store.url, self._clients.config.name, space)

    def _replay(self, root: Store, lease: Lease, dry_run: bool, discard_store: bool) -> None:
        clients, plan = self._clients, Plan.load(root)
        sync_pause(clients, root)
        space = self._choose_space(root, plan, dry_run or discard_store)
        with closing(self._open(space)) as store:
            engine = Engine(store, self._setup.install(store))
            build = Build(clients, engine, self._progress)
            published = PublishedEvents(clients, "cluster-changes", self._progress)
            for _ in range(_CATCH_UP_ROUNDS):
                if build.follow_current("stable") < _CAUGHT_UP:
                    break
            if is_held(root, WRITER):
                published.fold(last_checkpoint(clients).seq)
            if dry_run:
                self._catch_up(root, build, engine, published, last_checkpoint(clients))
                self._preview(store, published)
            else:
                with Lease(root, SWITCH) as switch, Lease(root, WRITER) as writer:
                    self._await(switch, "Waiting for another replay")
                    self._await(writer, "Waiting for the writer to give way")
                    publisher = Publisher(clients)
                    self._catch_up(root, build, engine, published, publisher.checkpoint)
                    if not lease.held:
                        raise ConflictError("another replay has taken over; let it finish")
                    plan.model = None
                    plan.litter = [*plan.litter, publisher.checkpoint.space, live_space(root), ""]
                    plan.save(root)
                    self._switch(root, space, build, published, publisher)
                time.sleep(_GRACE_SECONDS)
            state = Reader(store).cluster_state()
            self._report.records, self._report.clusters = state.records, state.clusters
        _drop_unfinished(clients, root)

    def _choose_space(self, root: Store, plan: Plan, may_differ: bool) -> str:
        checkpoint = last_checkpoint(self._clients)
        with closing(self._open(live_space(root))) as live:
            records = 0 if checkpoint.commit else Reader(live).cluster_state().records
        if records and not may_differ:
            raise InputError(
                f"the store holds {records:,} records that these topics have never seen; check "
                "--broker and the config's name, or give --discard-store"
            )
        if plan.space and plan.model == self._setup.version and self._fits(plan.space, checkpoint):
            self._report.resumed = True
            return plan.space
        plan.abandon()
        plan.sweep(root, self._clients.config, {live_space(root), checkpoint.space})
        if shortfall := self._shortfall(checkpoint):
            raise UnavailableError(shortfall)
        return plan.begin(root, self._setup.version)

    def _fits(self, space: str, checkpoint: Checkpoint) -> bool:
        """Whether a build can be resumed. One that has read input cannot adopt newer clusters."""
        with closing(self._open(space)) as store:
            unmoved = backfilled_from(store) in (None, checkpoint.mark)
        return unmoved or checkpoint.model != self._setup.version

    def _shortfall(self, checkpoint: Checkpoint) -> str | None:
        backlog = lag(input_streams(self._clients).spans(), checkpoint.positions)
        needed = (checkpoint.records + backlog) * _BYTES_PER_RECORD
        free = free_bytes(self._clients.config.store.url)
        if free is None or free >= needed:
            return None
        return (
            f"a replay needs about {needed / 1e6:,.0f} MB in the store, which has "
            f"{max(free, 0) / 1e6:,.0f} MB free; raise Redis's maxmemory, or free some space"
        )

    def _catch_up(
        self,
        root: Store,
        build: Build,
        engine: Engine,
        published: PublishedEvents,
        checkpoint: Checkpoint,
    ) -> None:
        build.follow_current("end")
        build.follow_decisions(checkpoint)
        history = published.fold(checkpoint.seq)
        unchanged = checkpoint.model == self._setup.version and checkpoint.settled
        if unchanged and backfilled_from(build.store) is None:
            adopt_published(build, engine, history.lineages)
        build.rewind(checkpoint)
        if not is_paused(root):
            self._report.backfilled = build.backfill()

    def _preview(self, store: Store, published: PublishedEvents) -> None:
        report = self._report
        for _, events in reconciled(published.history, dict(ClusterLevel(store).partition())):
            report.events.update(event.type for event in events)
            for kind in ("merged", "split"):
                room = _EXAMPLES // 2 - sum(event.type == kind for event in report.examples)
                report.examples += [e for e in events if e.type == kind and e.from_][:room]

    def _switch(
        self,
        root: Store,
        space: str,
        build: Build,
        published: PublishedEvents,
        publisher: Publisher,
    ) -> None:
        records = Reader(build.store).cluster_state().records
        start = replace(
            publisher.checkpoint, space=space, model=self._setup.version, records=records
        )
        settlement = Settlement(self._clients, build, self._setup, start, self._progress)
        groups = PublishedEvents(self._clients, "group-changes", self._progress).fold(None)
        for commit in settlement.settle(published.history, groups):
            publisher.publish_stored(build.store, commit)
            make_live(root, space)
            self._progress("Publishing", 1)
        self._report.events = settlement.events
        announce(self._clients, "switch", model=self._setup.version)


def abandon(clients: Clients) -> None:
    """Delete the copy of an unfinished replay. It takes no lease: a full store would refuse one."""
    with closing(open_root(clients)) as root:
        require_paired(clients, root)
        if is_held(root, REPLAY):
            raise StreamerError("a replay is running; stop it first")
        _drop_unfinished(clients, root)


def _drop_unfinished(clients: Clients, root: Store) -> None:
    plan = Plan.load(root)
    plan.abandon()
    plan.sweep(root, clients.config, {live_space(root), last_checkpoint(clients).space})
