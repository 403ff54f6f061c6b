"""Explore a data set in a browser, and answer questions over HTTP.

Serves a store, or resolves the files given and serves those. An address other than loopback needs
a token in STREAMER_TOKEN, or a read-only one in STREAMER_READ_TOKEN.

Examples:
  streamer serve customers.csv
  streamer serve --store customers.db --port 8000
"""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from streamer.cli.connection import add_connection, connection
from streamer.cli.console import progress, say
from streamer.cli.input_flags import add_input_flags, reading
from streamer.cli.model_flags import add_model_flags, model_settings
from streamer.domain.errors import InputError

if TYPE_CHECKING:
    from streamer.domain.config import Config


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="resolve these first, as `run` does")
    add("--port", type=int, default=8000, metavar="N", help="0 for any (default: 8000)")
    add("--host", default="127.0.0.1", metavar="ADDRESS", help="to bind (default: 127.0.0.1)")
    add("--allow-host", action="append", metavar="NAME", help="a proxy's name for this server")
    add("--read-only", action="store_true", help="take no decisions from anyone")
    add("--reference", type=Path, metavar="FILE.csv", help="a clustering to compare with")
    add_input_flags(parser)
    add_connection(parser)
    add_model_flags(parser)


def run(args: Namespace) -> None:
    from streamer.app.evaluate import read_labels
    from streamer.stores.secrets import secret
    from streamer.web.guard import Guard, proxy_name
    from streamer.web.server import bind, serve

    hosts = frozenset(map(proxy_name, args.allow_host or ()))
    guard = Guard(secret("STREAMER_TOKEN"), secret("STREAMER_READ_TOKEN"), args.read_only, hosts)
    with ExitStack() as stack:
        listening = stack.enter_context(bind(args.host, args.port, guard))
        config = _resolved(args, stack) if args.files else _connected(args)
        columns = config.records
        labels = args.reference and read_labels(
            args.reference, id=columns.id, source=columns.source
        )
        serve(listening, config, guard, labels, say)


def _connected(args: Namespace) -> "Config":
    if model_settings(args):
        raise InputError("model flags need files to learn from; name some, or drop the flags")
    return connection(args).config()


def _resolved(args: Namespace, stack: ExitStack) -> "Config":
    from tempfile import TemporaryDirectory

    from streamer.app.run import Run, known_setup, run_files
    from streamer.domain.config import Config

    # Only the flags count: files must not land in the service that the environment names.
    folder = Path(stack.enter_context(TemporaryDirectory(prefix="streamer-")))
    store = args.store or str(folder / "store.db")
    settings = model_settings(args) | {"records.encoding": args.encoding}
    given, out = Path(args.config) if args.config else None, folder / "resolved.csv"
    asked = Run(args.files, out, given, store, settings=settings, reading=reading(args))
    run_files(asked, say, progress)
    out.unlink()
    if not args.store:
        say("Decisions last until the server stops. To keep them, add --store FILE.db")
    setup = known_setup(given, store, settings)
    return (setup.config if setup else Config()).changed({"store.url": store})
