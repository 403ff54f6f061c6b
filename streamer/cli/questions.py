"""What the commands that question a data set, or decide about it, have in common."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from streamer.cli.connection import (
    add_connection,
    connected_clients,
    connection,
)
from streamer.cli.console import phases, printable, say

if TYPE_CHECKING:
    from streamer.app.stores import Session
    from streamer.domain.decisions import Decision
    from streamer.domain.events import Event
    from streamer.queries.answers import Answer
    from streamer.stages.engine import Engine

RECORD_HELP = "a record: ID, SOURCE/ID or its JSON key"


def add_question_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_connection(parser)


def add_decision_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--author", metavar="NAME", help="who decided (STREAMER_AUTHOR, default: your user name)")
    add("--reason", default="", metavar="TEXT", help="why")
    add("--dry-run", action="store_true", help="show what would change, and store nothing")
    add_question_flags(parser)


@contextmanager
def connected_session(args: Namespace) -> Iterator["Session"]:
    from streamer.app.stores import Session
    from streamer.stores.damage import diagnosing

    config = connection(args).config()
    with (
        phases() as progress,
        closing(Session(config.store.url, config.name, progress=progress)) as session,
        diagnosing(session.engine.store),
    ):
        yield session


@contextmanager
def connected_engine(args: Namespace) -> Iterator["Engine"]:
    """For questions. A change needs the session's `writable` engine."""
    with connected_session(args) as session:
        yield session.engine


def show(args: Namespace, data: object, lines: Iterable[str]) -> None:
    for line in [json.dumps(data)] if args.json else map(printable, lines):
        print(line)


def show_answer(args: Namespace, answer: "Answer") -> None:
    from streamer.queries.answers import lines_of

    show(args, answer.to_dict(), lines_of(answer))


def make_decision(args: Namespace, draft: Callable[["Engine"], "Decision"]) -> None:
    """Try a decision, apply it to a store of one's own, or send it to the service."""
    from streamer.app.deciding import absent, decide, signed
    from streamer.app.stores import is_served

    with connected_session(args) as session:
        engine = session.engine
        decision = signed(draft(engine), args.author, args.reason)
        dormant = absent(engine.store, decision)
        if args.dry_run or not is_served(engine.store):
            events = decide(engine if args.dry_run else session.writable(), decision, args.dry_run)
            status = "dry run" if args.dry_run else "applied"
            lines = list(map(describe_event, events)) or ["No cluster changes."]
        else:
            from streamer.kafka.decisions import submit

            submit(connected_clients(args), engine.store, decision)
            events, status = [], "sent"
            lines = ["`streamer status --wait` returns once it has taken effect."]
    for record in dormant:
        say(f"warning: there is no record {record}, so the decision is dormant until it arrives")
    data = {
        "status": status,
        "decision": decision.to_dict(),
        "events": [e.to_dict() for e in events],
    }
    show(args, data, [f"{status.capitalize()}: {decision}", *lines])


def decide_pair(args: Namespace, same: bool) -> None:
    from streamer.app.deciding import about_pair

    make_decision(args, lambda engine: about_pair(engine.store, args.a, args.b, same))


def describe_event(event: "Event") -> str:
    from streamer.queries.answers import names

    sides = (
        ("gains", event.added, "from", event.from_),
        ("loses", event.removed, "to", event.into),
    )
    changes = (
        f"{verb} {names(records)}" + f" {way} {names(clusters)}" * bool(clusters)
        for verb, records, way, clusters in sides
        if records
    )
    return f"  {event.cluster} {event.type}, size {event.size:,}: {'; '.join(changes)}"
