"""Erases whole clusters."""

from collections.abc import Iterable

from streamer.app.stores import Session
from streamer.domain.erasure import Erasure
from streamer.domain.errors import InputError, UnavailableError
from streamer.domain.events import Event
from streamer.domain.records import RecordId
from streamer.queries.lookup import gone, lookup
from streamer.queries.references import Reference
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.stores.purge import purge_erased


def erasures(engine: Engine, references: Iterable[Reference]) -> list[Erasure]:
    """One for each record of each cluster that is named, or that holds a named record."""
    ids = list(dict.fromkeys(id for name in references for id in _members(engine, name)))
    stored = zip(ids, Reader(engine.store).stored(ids), strict=True)
    return [Erasure.of(id, row.fields, row.version) for id, row in stored if row.fields is not None]


def _members(engine: Engine, reference: Reference) -> list[RecordId]:
    found = lookup(engine, reference)
    if found.cluster is None:
        raise gone(found.asked)
    if found.retired:
        # Its successor may hold other people's records.
        raise InputError(
            f"{found.asked} is retired, and leads to {found.cluster}; check that one with "
            f"`streamer lookup cluster:{found.cluster}`, and name it"
        )
    return [record.id for record in found.records]


def erase(session: Session, changes: list[Erasure]) -> list[Event]:
    """Apply erasures to a store of one's own, and leave no copy in its files."""
    engine = session.writable()
    events = engine.apply(changes)
    if not purge_erased(engine.store):
        raise UnavailableError(
            "the records are erased, but another program is reading the store, which keeps their "
            "values in its -wal file; close that program, and the next write removes them"
        )
    return events
