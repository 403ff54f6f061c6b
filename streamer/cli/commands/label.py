"""Answer the questions that would most improve the clusters.

Shows two records at a time, and saves each answer at once. Stop when you like, and run it again to
go on. Give the same file to `run` or `init` as --labels.

Example:
  streamer label customers.csv --labels answers.csv
"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from streamer.cli.arguments import positive
from streamer.cli.console import say
from streamer.cli.input_flags import add_input_flags, reading
from streamer.cli.model_flags import add_model_flags, model_settings

if TYPE_CHECKING:
    from streamer.app.labels.session import Session

_PROMPT = "The same? [y]es, [n]o, [u]nsure, [z] undo, [q]uit: "
_MATCHES = {"y": True, "yes": True, "n": False, "no": False, "u": None, "unsure": None}


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="the records, as for `run`")
    add(
        "--labels",
        type=Path,
        required=True,
        metavar="PAIRS.csv",
        help="the answers so far, to add to; it need not exist yet",
    )
    add("--ask", type=positive, metavar="N", help="print the next N pairs as CSV, and stop")
    add("--config", type=Path, metavar="FILE", help="use this config's model instead of learning")
    add_input_flags(parser)
    add_model_flags(parser)


def run(args: Namespace) -> None:
    from streamer.app.labels.file import question_sheet
    from streamer.app.labels.session import open_session
    from streamer.domain.errors import InputError
    from streamer.formats.output_paths import STANDARD_OUTPUT
    from streamer.formats.writers import write_table

    if STANDARD_OUTPUT in args.files and not args.ask:
        raise InputError("standard input is for your answers; give the records as a file")
    settings = model_settings(args) | {"records.encoding": args.encoding}
    say("Looking for the most useful questions…")
    session = open_session(args.files, args.labels, args.config, settings, reading(args), say)
    with closing(session):
        if args.ask:
            pairs = [(a.id, b.id) for a, b in session.questions(args.ask)]
            with_sources = any(record.source for record in session.teacher.pool.node_of)
            write_table(STANDARD_OUTPUT, question_sheet(pairs, with_sources), raw_formulas=True)
            return
        _converse(session)
    if count := len(session.answers()):
        say(f"Answers in {args.labels}: {count:,}. Give it to `run` or `init` as --labels.")


def _converse(session: "Session") -> None:
    from rich.console import Console

    from streamer.cli.side_by_side import side_by_side

    console = Console()
    while question := session.question():
        console.print(f"\nQuestion {len(session.answers()) + 1:,}", side_by_side(*question))
        try:
            reply = input(_PROMPT).strip().casefold()
        except EOFError:
            print()
            return
        if reply in ("q", "quit"):
            return
        if reply in _MATCHES:
            session.answer(_MATCHES[reply])
        elif reply not in ("z", "undo"):
            say("Type one of y, n, u, z and q, then Enter.")
        elif not session.undo():
            say("There is no answer of this session to undo.")
    say("There is nothing more to ask.")
