"""Send the rows of files to the records topic.

Example:
  streamer publish customers.csv --config streamer.toml
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import progress, say


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.formats.files import InputFiles
    from streamer.kafka.sender import publish

    clients = connected_clients(args)
    files = InputFiles(args.files, clients.config)
    # Read through once, so that a bad row stops the command before anything is sent.
    total = sum(1 for _ in files)
    with progress("Publishing", total) as advance:
        publish(clients, files, advance)
    for note in (*files.notes, f"Sent {total:,} changes to {clients.topics['records']}"):
        say(note)
