"""Print cluster changes as JSON lines.

Example:
  streamer subscribe --from-beginning --until-idle
"""

import json
from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--from-beginning", action="store_true", help="start at the first event, not from now")
    add("--until-idle", action="store_true", help="stop once caught up and a second has passed")
    add("--groups", action="store_true", help="print group changes instead")
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.kafka.subscriber import events

    for event in events(connected_clients(args), args.groups, args.from_beginning, args.until_idle):
        print(json.dumps(event.to_dict()), flush=True)
