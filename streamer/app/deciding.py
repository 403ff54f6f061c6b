"""Makes human decisions from what a person names, tries them, and applies them."""

import getpass
import json
import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

from streamer.domain.decisions import Decision, Ruling
from streamer.domain.errors import InputError
from streamer.domain.events import Event
from streamer.domain.records import RecordId
from streamer.formats.tables.table import spelled_as
from streamer.queries.lookup import lookup
from streamer.queries.references import Reference, identify, is_cluster_id, live_record
from streamer.queries.scratch import retried, trial
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch
from streamer.stages.match.decision_log import DecisionLog
from streamer.stages.reader import Reader
from streamer.state.store import Store


def signed(decision: Decision, author: str | None, reason: str) -> Decision:
    """The decision as made now, by `author` or else by whoever runs this process, with a new id."""
    time = datetime.now(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")
    author = _user() if author is None else author
    return replace(decision, author=author, time=time, reason=reason, id="")


def _user() -> str:
    try:
        return os.environ.get("STREAMER_AUTHOR") or getpass.getuser()
    except (KeyError, OSError):
        # A container's user may have no name.
        return ""


def about_pair(store: Store, a: Reference, b: Reference, same: bool) -> Decision:
    return Decision("link" if same else "unlink", (_subject(store, a), _subject(store, b)))


def _subject(store: Store, reference: Reference) -> RecordId:
    """A cluster's id would pass for an absent record, and the decision would never wake."""
    record = identify(store, reference)
    if is_cluster_id(store, reference) and not Reader(store).records([record]):
        raise InputError(
            f"{reference} is a cluster, and decisions are about records; name one of those that "
            f"`streamer lookup {reference}` lists"
        )
    return record


def detachment(engine: Engine, references: Sequence[Reference]) -> Decision:
    """Parts some records from the others that their cluster now has."""
    if not references:
        raise InputError("there is nothing to detach; name a record")
    records = tuple(dict.fromkeys(live_record(engine.store, one) for one in references))
    found = lookup(engine, records[0])
    members = {record.id for record in found.records}
    if strays := [record for record in records if record not in members]:
        raise InputError(
            f"{strays[0]} is not in {found.cluster} with {records[0]}; detach each apart"
        )
    if not (others := members.difference(records)):
        raise InputError(f"{found.cluster} has no other record; leave at least one in it")
    return Decision("detach", records, tuple(sorted(others)))


def ignoring(engine: Engine, field: str, value: str) -> Decision:
    return Decision("ignore-value", field=_compared(engine, field), value=value)


def counting(engine: Engine, field: str, value: str) -> Decision:
    return Decision("count-value", field=_compared(engine, field), value=value)


def _compared(engine: Engine, field: str) -> str:
    known = engine.setup.config.known_fields()
    field = spelled_as(field, known) or field
    if known and field not in known:
        raise InputError(f"the field {field!r} is not compared; choose from {', '.join(known)}")
    return field


def listed(store: Store, everything: bool) -> list[Ruling]:
    """The decisions that stand, or with `everything` the whole record of them."""
    return [
        ruling
        for ruling in Reader(store).rulings()
        if everything or (ruling.status == "active" and ruling.decision.type != "withdraw")
    ]


def parse_listing(text: bytes) -> list[Decision]:
    """The decisions that stand in what `decisions list --json` printed."""
    try:
        items = json.loads(text)
    except (ValueError, RecursionError):
        items = None
    if not isinstance(items, list):
        raise InputError("that is not a JSON list; give what `streamer decisions --json` prints")
    return [
        decision
        for item, decision in zip(items, map(Decision.from_dict, items), strict=True)
        if item.get("status", "active") == "active" and decision.type != "withdraw"
    ]


def unseen(store: Store, decisions: Sequence[Decision]) -> list[Decision]:
    """Those that the store lacks. Raises if it would refuse any."""
    decision_log, new = DecisionLog(store), []
    for decision in decisions:
        if not decision_log.ruling(decision.id):
            new.append(decision)
        if cause := decision_log.enter(decision):
            raise InputError(f"{decision} is refused, so nothing is imported: {cause}")
    return new


def absent(store: Store, decision: Decision) -> list[RecordId]:
    """The records for which a decision would lie dormant."""
    stored = zip(decision.records, Reader(store).stored(decision.records), strict=True)
    return [id for id, record in stored if record.fields is None]


def require_acceptable(store: Store, decision: Decision, earlier: Sequence[Decision] = ()) -> None:
    """Raise if the decision would be refused after `earlier` ones, which the store may lack."""
    decision_log = DecisionLog(store)
    for one in earlier:
        decision_log.enter(one)
    if cause := decision_log.objection(decision):
        raise InputError(cause)


def decide(engine: Engine, decision: Decision, dry_run: bool = False) -> list[Event]:
    """Apply a decision to the store, or only to a scratch layer, and return its events."""
    require_acceptable(engine.store, decision)
    batch = Batch(decisions=[decision])
    if dry_run:
        return retried(lambda: trial(engine, batch).events)
    events = engine.process(batch)
    # Another process may have made a contradicting decision since the check.
    require_acceptable(engine.store, decision)
    return events
