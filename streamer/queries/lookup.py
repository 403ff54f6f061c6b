"""Where a record or an id, even a retired one, leads."""

from collections.abc import Sequence

from streamer.domain.errors import ConflictError, InputError
from streamer.domain.records import Record
from streamer.queries.answers import Lookup
from streamer.queries.references import Reference, identify, named_cluster
from streamer.queries.scratch import as_it_stands, retried
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.state.store import Store


def lookup(engine: Engine, reference: Reference) -> Lookup:
    def question() -> Lookup:
        store = as_it_stands(engine)
        asked, retired, cluster = follow(store, reference)
        reader = Reader(store)
        return Lookup(asked, retired, cluster, reader.records(reader.members(cluster or "")))

    return retried(question)


def live_cluster(engine: Engine, reference: Reference) -> tuple[str, Sequence[Record]]:
    """The cluster that a record or an id, even a retired one, leads to, and its records."""
    found = lookup(engine, reference)
    if found.cluster is None:
        raise gone(found.asked)
    return found.cluster, found.records


def gone(asked: str) -> InputError:
    return InputError(f"{asked} is retired and its records were deleted; name a live cluster")


def follow(store: Store, reference: Reference) -> tuple[str, bool, str | None]:
    """What was asked for, whether it is a retired id, and the live cluster that it leads to."""
    reader = Reader(store)
    named = named_cluster(store, reference)
    if named:
        cluster = reader.successor(named)
        return named, cluster != named, cluster
    record = identify(store, reference)
    if not reader.records([record]):
        raise InputError(
            f"there is no record or cluster {record}; give ID, SOURCE/ID or a cluster's id"
        )
    (cluster,) = reader.clusters_of([record])
    if cluster is None:
        raise ConflictError("the record changed while it was being read")
    return str(record), False, cluster
