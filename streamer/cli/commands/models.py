"""List the models that have been live. `replay --model VERSION` goes back to one.

Example:
  streamer models --config streamer.toml
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import printable


def configure(parser: ArgumentParser) -> None:
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.kafka.checkpoints import last_checkpoint
    from streamer.kafka.models import kept_models

    clients = connected_clients(args)
    live = last_checkpoint(clients).model
    for version, (published, setup, _) in kept_models(clients).items():
        state, fields = "live" if version == live else "", ", ".join(setup.config.fields)
        print(printable(f"{version}  {published:%Y-%m-%d %H:%M:%SZ}  {state:<4}  {fields}"))
