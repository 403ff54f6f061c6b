"""List the messages that were rejected, or send them again once the cause is mended.

A letter that is resent counts as the newest change to its record, unless it has a version.

Example:
  streamer dead-letters resend customers.records:3:1207
"""

import json
from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import printable, say
from streamer.domain.errors import InputError


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("action", nargs="?", choices=("list", "resend"), default="list")
    add("origins", nargs="*", metavar="TOPIC:PARTITION:OFFSET", help="the letters to resend")
    add("--all", action="store_true", help="resend every letter")
    add("--json", action="store_true", help="list whole letters, with their messages")
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.kafka.dead_letters import letters, origin, resend

    clients = connected_clients(args)
    if args.action == "list":
        for letter in letters(clients):
            line = f"{origin(letter)}  {letter['cause']}"
            print(json.dumps(letter) if args.json else printable(line))
    elif args.all == bool(args.origins):
        raise InputError("name the letters to resend as `list` prints them, or give --all")
    else:
        say(f"Resent {resend(clients, None if args.all else args.origins):,} messages")
