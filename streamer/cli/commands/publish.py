"""Send the rows of files to the records topic.

Example:
  streamer publish customers.csv --config streamer.toml
"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import progress, say


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--encoding", metavar="NAME", help="of files that are not Unicode")
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.app.staged import stage
    from streamer.formats.files import InputFiles
    from streamer.kafka.client.sender import publish

    clients = connected_clients(args)
    files = InputFiles(args.files, clients.config.changed({"records.encoding": args.encoding}))
    # Read to the end first, so that a bad row stops the command before anything is sent.
    staged = stage(files, say)
    with closing(staged), progress("Publishing", staged.count) as advance:
        publish(clients, staged, advance)
    say(f"Sent {staged.count:,} change{'s' * (staged.count != 1)} to {clients.topics['records']}")
