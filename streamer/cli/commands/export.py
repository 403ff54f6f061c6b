"""Write the current clusters to a file, shaped like the output of `run`.

Example:
  streamer export --out resolved.csv
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from streamer.cli.connection import add_connection, connected_store
from streamer.cli.console import say


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--out", required=True, type=Path, metavar="FILE")
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.local.export import export

    store, setup = connected_store(args)
    export(store, setup.config, args.out)
    say(f"Wrote {args.out}")
