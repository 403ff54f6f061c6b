"""Make every worker stop taking changes. Input waits in Kafka until `resume`.

Example:
  streamer pause --config streamer.toml
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import say


def configure(parser: ArgumentParser) -> None:
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.kafka.control import set_paused

    taken = set_paused(connected_clients(args), True)
    say("Paused" if taken else "No worker has answered. The next to start will pause.")
