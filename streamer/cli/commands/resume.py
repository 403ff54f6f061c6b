"""Let paused workers go on.

Example:
  streamer resume --config streamer.toml
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import say


def configure(parser: ArgumentParser) -> None:
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.kafka.control import set_paused

    taken = set_paused(connected_clients(args), False)
    say("Resumed" if taken else "No worker has answered. The next to start will resume.")
