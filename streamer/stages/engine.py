"""Builds the stages from a setup, and runs them back to back."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Literal, TypeAlias

from streamer.clustering.algorithms import algorithm_for
from streamer.domain.errors import InputError
from streamer.domain.events import Event
from streamer.domain.records import Change
from streamer.matching.protocol import Matching
from streamer.stages.cluster.stage import ClusterStage, ClusterState, Pending
from streamer.stages.jobs import Batch
from streamer.stages.match.stage import MatchStage
from streamer.stages.methods import groups_for, matcher_for, solver_for
from streamer.stages.recleaned import RecleaningScorer
from streamer.stages.relate.stage import RelationStage
from streamer.stages.scorer import CACHED_PROFILES, Scorer
from streamer.stages.unreported import take_unreported, unreported_rows
from streamer.state.setup import Setup
from streamer.state.store import Store, Writes

# What becomes of events. "kept" ones are also stored by each commit, until the caller has them
# safely written. Making "none" saves time if nobody will read them.
EventUse: TypeAlias = Literal["returned", "kept", "none"]


class Engine:
    """Both stages on one store, for one thread. A worker's threads each use half of their own."""

    def __init__(
        self,
        store: Store,
        setup: Setup,
        *,
        matcher: Matching | None = None,
        turn: Callable[[], AbstractContextManager[object]] = nullcontext,
        cached_profiles: int = CACHED_PROFILES,
        events: EventUse = "returned",
        relates: bool = True,
    ) -> None:
        """Unless it `relates`, it leaves relations alone, even if the setup enables them."""
        config = setup.config
        self.store = store
        self.setup = setup
        scorer = RecleaningScorer if setup.outdated else Scorer
        self.scorer = scorer(store, matcher or matcher_for(setup), setup, cached_profiles)
        self.match = MatchStage(store, self.scorer, config.matching.window, turn)
        algorithm = algorithm_for(config.clustering, solver_for(setup, self.scorer.matcher))
        groups = groups_for(setup, store)
        relates &= config.relations.enabled
        relations = RelationStage(store, self.scorer, setup) if relates else None
        self.cluster = ClusterStage(
            store, self.scorer, algorithm, groups, relations, events=events != "none"
        )
        self.keeps_events = events == "kept"
        self._may_owe_events = True

    def apply(self, changes: Sequence[Change]) -> list[Event]:
        return self.process(Batch(changes))

    def process(self, batch: Batch) -> list[Event]:
        self._require_current()
        job, key = self.match.index(batch)
        self.cluster.refresh()
        is_next = ClusterState.of(self.cluster.head).job + 1 == job.number
        if is_next and job.positions is not None:
            return self._after_unreported(self._cluster(Pending(job, key, None)))
        return self.drain()

    def drain(self) -> list[Event]:
        """Finish the jobs that an interrupted run left behind."""
        self._require_current()
        events = []
        for pending in self.unapplied_jobs():
            events += self._cluster(pending)
        return self._after_unreported(events)

    def late_relations(self) -> Iterator[Writes]:
        """Those of a store that was built without them. The caller commits each step in turn."""
        if self.setup.config.relations.enabled:
            yield from RelationStage(self.store, self.scorer, self.setup).fill()

    def unapplied_jobs(self) -> Iterator[Pending]:
        """The stored jobs, then those that clear the backlog. The caller commits each in turn."""
        self.cluster.refresh()
        while True:
            pending = self.cluster.next_job()
            if pending:
                yield pending
            elif self.match.has_backlog():
                self.match.index(Batch())
            else:
                return

    def _cluster(self, pending: Pending) -> list[Event]:
        outcome = self.cluster.plan(pending)
        self.cluster.commit(outcome, unreported_rows(outcome.events) if self.keeps_events else None)
        return outcome.events

    def _require_current(self) -> None:
        if self.setup.outdated:
            raise InputError(
                "an earlier version of streamer built the store; upgrade it with `streamer replay`"
            )

    def _after_unreported(self, events: list[Event]) -> list[Event]:
        if self.keeps_events or not self._may_owe_events:
            return events
        self._may_owe_events = False
        return take_unreported(self.store) + events
