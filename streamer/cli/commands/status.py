"""Show lag, counts and health.

It exits with code 1 while a stage cannot work, or lost input has yet to be acknowledged. For a file
that no service feeds, it shows the counts and needs no broker.

Example:
  streamer status --wait --timeout 60
"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict, fields
from typing import Any

from streamer.cli.connection import add_connection, connected_clients, connection
from streamer.cli.console import now_and_then, say
from streamer.domain.errors import StreamerError


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--wait", action="store_true", help="first wait until all input so far is published")
    add("--timeout", type=float, metavar="SECONDS", help="give up waiting, with exit code 1")
    add("--json", action="store_true", help="print one JSON object, even if it fails")
    add("--acknowledge-lost-input", action="store_true", help="first set lost input back to 0")
    add_connection(parser)


def run(args: Namespace) -> int:
    from streamer.kafka.admin.status import Status, local_status, status, status_after_waiting

    try:
        found = local_status(connection(args).config(), args.wait)
        if found is None:
            clients = connected_clients(args)
            if args.acknowledge_lost_input:
                from streamer.kafka.admin.acknowledge import acknowledge_lost_input

                for stream, loss in acknowledge_lost_input(clients).items():
                    say(f"Acknowledged that {loss.described(stream)}")
            show = now_and_then()
            if args.wait:
                found = status_after_waiting(
                    clients, args.timeout, lambda reason: show(f"Waiting for {reason}")
                )
            else:
                found = status(clients)
    except StreamerError as error:
        if args.json:
            unknown = dict.fromkeys(field.name for field in fields(Status))
            failure = {"health": "unknown", "problems": [str(error)], "warnings": []}
            print(json.dumps(unknown | failure))
        raise
    _show(asdict(found), args.json)
    for value in () if args.json else found.overshared:
        print(f"{'overshared':<14}{value}")
    return 1 if found.problems else 0


def _show(facts: dict[str, Any], as_json: bool) -> None:
    for warning in facts["warnings"]:
        say(f"warning: {warning}")
    for problem in facts["problems"]:
        say(f"error: {problem}")
    if as_json:
        print(json.dumps(facts))
        return
    for name, value in facts.items():
        if not isinstance(value, list):
            text = f"{value:,}" if isinstance(value, int) else value or "-"
            print(f"{name.replace('_', ' '):<14}{text}")
