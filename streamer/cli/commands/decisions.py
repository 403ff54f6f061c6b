"""List human decisions, withdraw one, or import a list of them.

Examples:
  streamer decisions list --all
  streamer decisions withdraw d3f09a1c77e2b40 --reason "wrong record"
  streamer decisions --json --store old.db | streamer decisions import - --store new.db
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from streamer.cli.connection import connected_clients
from streamer.cli.console import say
from streamer.cli.questions import (
    add_decision_flags,
    connected_engine,
    connected_session,
    describe_event,
    make_decision,
    show,
)
from streamer.domain.errors import InputError


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    actions = ["list", "withdraw", "import"]
    add("action", nargs="?", choices=actions, default="list", help="default: list")
    add("subject", nargs="?", metavar="ID|FILE", help="what to withdraw or import; - is stdin")
    add("--all", action="store_true", help="also list withdrawals, and what no longer stands")
    add_decision_flags(parser)


def run(args: Namespace) -> None:
    from streamer.domain.decisions import Decision

    if (args.action == "list") == bool(args.subject):
        raise InputError("say `decisions list`, `decisions withdraw ID` or `decisions import FILE`")
    if args.action == "withdraw":
        make_decision(args, lambda _: Decision("withdraw", withdraws=args.subject))
    elif args.action == "import":
        _import(args)
    else:
        _list(args)


def _import(args: Namespace) -> None:
    from streamer.app.deciding import parse_listing, unseen
    from streamer.app.stores import is_served
    from streamer.queries.scratch import retried, trial
    from streamer.stages.jobs import Batch

    try:
        text = sys.stdin.buffer.read() if args.subject == "-" else Path(args.subject).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {args.subject}: {error.strerror}; check the path") from None
    with connected_session(args) as session:
        engine = session.engine
        batch = Batch(decisions=unseen(engine.store, parse_listing(text)))
        if args.dry_run:
            status, events = "dry run", retried(lambda: trial(engine, batch).events)
        elif is_served(engine.store):
            from streamer.kafka.decisions import submit

            status, events, clients = "sent", [], connected_clients(args)
            for decision in batch.decisions:
                submit(clients, engine.store, decision)
        else:
            status, events = "applied", session.writable().process(batch)
    data = {
        "status": status,
        "decisions": [decision.to_dict() for decision in batch.decisions],
        "events": [event.to_dict() for event in events],
    }
    lines = [f"{status.capitalize()}: {decision}" for decision in batch.decisions]
    show(args, data, [*lines, *map(describe_event, events)] or ["No decision is new."])


def _list(args: Namespace) -> None:
    from streamer.app.deciding import absent, listed

    data, lines = [], []
    with connected_engine(args) as engine:
        for decision, status, note in listed(engine.store, args.all):
            dormant = status == "active" and bool(absent(engine.store, decision))
            data.append({**decision.to_dict(), "status": status, "dormant": dormant, "note": note})
            words = (str(decision), decision.time, decision.reason, note)
            lines.append(f"{'dormant' if dormant else status:<11}{'  '.join(filter(None, words))}")
    show(args, data, lines)
    if not data:
        say("There are no decisions." if args.all else "No decision stands.")
