"""Finds the command, runs it, and turns errors into one line and an exit code."""

import argparse
import errno
import gc
import io
import os
import pkgutil
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from streamer import __version__
from streamer.cli import commands
from streamer.cli.console import say
from streamer.domain.errors import InputError, StreamerError

_EXAMPLE = "Example:\n  streamer run customers.csv --out resolved.csv"
_WRITE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which unwinds as Ctrl-C does, so that temporary files are removed."""


def build_parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        "streamer",
        description="Find which records are the same thing, in files or live on Kafka.",
        epilog=_EXAMPLE,
        formatter_class=layout,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"streamer {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        description, _, example = (module.__doc__ or "").strip().rpartition("\n\n")
        command = choices.add_parser(
            found.name.replace("_", "-"),
            help=description.partition("\n")[0],
            description=description,
            epilog=example,
            formatter_class=layout,
            allow_abbrev=False,
        )
        module.configure(command)
        command.set_defaults(command=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    # Arrays here are small, and idle BLAS threads would spin on the other cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Batches make many short-lived objects and few cycles. Frequent collection costs a quarter.
    gc.set_threshold(150_000, 20, 100)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Records come in every script, and a terminal or a Windows pipe may lack some.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _unwinding_on_sigterm():
            return _run(arguments)
    except StreamerError as error:
        say(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        _discard_output()
        return 0
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            say(f"error: the name {error.filename} is too long for a file; choose a shorter one")
            return 2
        # Whatever writes a file reports its own faults, which leaves standard output.
        if error.errno not in _WRITE_FAULTS or error.filename:
            raise
        _discard_output()
        say(f"error: cannot write standard output: {error.strerror}; send it to a disk with room")
        return 1
    except KeyboardInterrupt as stop:
        return 128 + (signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        args = build_parser().parse_args(arguments)
        return int(args.command(args) or 0)
    finally:
        # At exit, a failure could no longer be reported.
        if sys.stdout and not sys.stdout.closed:
            sys.stdout.flush()


def _discard_output() -> None:
    """Python would otherwise try again at exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """Servers put their own handler in its place once they are up."""

    def terminate(*_: object) -> None:
        # `timeout` signals twice, and the second must not cut the tidying short.
        if not isinstance(sys.exception(), _Terminated):
            raise _Terminated

    before = signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
