"""Asks questions of a store, and tries changes on it, while workers may be writing to it.

Nothing is locked or written. A read that a commit tears fails, and the question is asked again.
"""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from streamer.domain.errors import ConflictError, UnavailableError
from streamer.domain.events import Event
from streamer.stages.cluster.matrices import Matrices
from streamer.stages.cluster.stage import ClusterState, Pending
from streamer.stages.cluster.stored_graph import StoredGraph
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch, Job
from streamer.stages.match.stage import MatchStage
from streamer.stages.reader import Reader
from streamer.stages.rederive import Rederivation
from streamer.stages.scorer import Scorer
from streamer.state import tables
from streamer.state.cache import Cache
from streamer.state.store import Head, Store
from streamer.stores.memory import MemoryStore
from streamer.stores.overlay import OverlayStore

T = TypeVar("T")

_ATTEMPTS = 8
_POLL_SECONDS = 0.02
# A writer that applies no job for this long is taken to have stopped.
_PATIENCE_SECONDS = 1.0
# The upgraded copy of each outdated store, with the head at which it was made.
_copies: WeakKeyDictionary[Store, tuple[Head, Engine]] = WeakKeyDictionary()


class Trial(NamedTuple):
    """A batch that was applied to a scratch layer, and an engine on that layer."""

    job: Job
    events: list[Event]
    after: Engine


def retried(question: Callable[[], T]) -> T:
    for attempt in range(_ATTEMPTS):
        try:
            return question()
        except (ConflictError, KeyError) as error:
            torn = error
            time.sleep(_POLL_SECONDS * attempt)
    raise UnavailableError(
        "the records in question keep changing; try again, or run `streamer verify` if nothing is "
        "writing to the store"
    ) from torn


def caught_up(engine: Engine) -> Engine:
    """An engine on a scratch layer, in which all that has been matched so far is clustered."""
    engine = _up_to_date(engine)
    return _clustered(engine, OverlayStore(engine.store), _await_writer(engine.store))


def trial(engine: Engine, batch: Batch) -> Trial:
    """Apply a batch without storing it. Call this through `retried`."""
    engine = _up_to_date(engine)
    layer = OverlayStore(engine.store)
    scorer = Scorer(layer, engine.scorer.matcher, engine.setup)
    window = engine.setup.config.matching.window
    job, key = MatchStage(layer, scorer, window, bounded=False).index(batch)
    # The index may have shown records from batches that workers committed in the meantime.
    _await_writer(engine.store)
    after = _clustered(engine, layer, job.number - 1)
    return Trial(job, after.cluster.process(Pending(job, key, None)), after)


def as_it_stands(engine: Engine) -> Store:
    """The caught-up store, or an outdated one as it is, for a question that needs no scores."""
    return engine.store if engine.setup.outdated else caught_up(engine).store


def _up_to_date(engine: Engine) -> Engine:
    """For an outdated store, a copy in memory that is as the store's next write will leave it."""
    if not engine.setup.outdated:
        return engine
    head = engine.store.head(tables.MATCH_LOG)
    copied_at, copy = _copies.get(engine.store, (None, engine))
    if copied_at != head:
        target = MemoryStore()
        setup = engine.setup.renewed()
        rederivation = Rederivation(engine.store, target, setup)
        rederivation.fill()
        rederivation.settle()
        copy = Engine(target, setup)
        _copies[engine.store] = head, copy
    return copy


def graph_of(engine: Engine) -> StoredGraph:
    return StoredGraph(engine.store, engine.scorer, Cache(0), Matrices(engine.scorer))


def _await_writer(store: Store) -> int:
    """Give the writer time to apply every job so far, and return the last one's number."""
    target = store.head(tables.MATCH_LOG).number
    reader = Reader(store)
    seen = -1
    since = 0.0
    while (applied := reader.cluster_state().job) < target:
        if applied != seen:
            seen = applied
            since = time.monotonic()
        elif time.monotonic() - since > _PATIENCE_SECONDS:
            break
        time.sleep(_POLL_SECONDS)
    return target


def _clustered(engine: Engine, layer: OverlayStore, target: int) -> Engine:
    scratch = Engine(layer, engine.setup, matcher=engine.scorer.matcher, relates=False)
    while ClusterState.of(scratch.cluster.head).job < target:
        pending = scratch.cluster.next_job()
        if pending is None:
            raise ConflictError("the writer went on while its jobs were being read")
        scratch.cluster.process(pending)
    return scratch
