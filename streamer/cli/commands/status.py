"""Show lag, counts and health.

For a file that no service feeds, it shows the counts and needs no broker.

Example:
  streamer status --wait --timeout 60
"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from streamer.cli.connection import add_connection, connected_clients, connection
from streamer.cli.console import now_and_then, say


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--wait", action="store_true", help="first wait until all input so far is published")
    add("--timeout", type=float, metavar="SECONDS", help="give up waiting, with exit code 1")
    add("--json", action="store_true", help="print one JSON object")
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.kafka.admin.status import local_status, status, wait

    found = local_status(connection(args).config(), args.wait)
    if found is None:
        clients, show = connected_clients(args), now_and_then()
        if args.wait:
            wait(clients, args.timeout, lambda reason: show(f"Waiting for {reason}"))
        found = status(clients)
    facts = asdict(found)
    for warning in facts["warnings"]:
        say(f"warning: {warning}")
    if args.json:
        print(json.dumps(facts))
        return
    del facts["warnings"]
    for name, value in facts.items():
        text = f"{value:,}" if isinstance(value, int) else value or "-"
        print(f"{name.replace('_', ' '):<14}{text}")
