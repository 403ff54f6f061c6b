"""List human decisions, or withdraw one.

Examples:
  streamer decisions list --all
  streamer decisions withdraw d3f09a1c77e2b40 --reason "wrong record"
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.console import say
from streamer.cli.questions import add_decision_flags, connected_engine, make_decision, show
from streamer.domain.errors import InputError


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("action", nargs="?", choices=["list", "withdraw"], default="list", help="default: list")
    add("id", nargs="?", metavar="ID", help="the decision to withdraw")
    add("--all", action="store_true", help="also list withdrawals, and what no longer stands")
    add_decision_flags(parser)


def run(args: Namespace) -> None:
    from streamer.domain.decisions import Decision

    if (args.action == "withdraw") != bool(args.id):
        raise InputError("say `decisions list`, or `decisions withdraw ID` with an id from it")
    if args.id:
        make_decision(args, lambda _: Decision("withdraw", withdraws=args.id))
    else:
        _list(args)


def _list(args: Namespace) -> None:
    from streamer.local.deciding import absent, listed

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
