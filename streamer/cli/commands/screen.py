"""Check files against a list, such as one of sanctioned people.

Writes a row for each record and list entry that match, may match, or share a rare address, phone,
email or identifier, with the probability and the reason.

Example:
  streamer screen customers.csv --against watchlist.csv --out alerts.csv
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from streamer.cli.console import progress, say
from streamer.cli.input_flags import add_input_flags, reading
from streamer.cli.model_flags import add_model_flags, model_settings


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="the records, in any format of `run`")
    add(
        "--against",
        required=True,
        action="append",
        type=Path,
        metavar="LIST",
        help="the list; may be repeated",
    )
    add(
        "--out",
        required=True,
        type=Path,
        metavar="FILE",
        help="the result: .csv, .jsonl, .parquet, .xlsx, or - to print CSV",
    )
    add("--config", type=Path, metavar="FILE", help="use this config's model instead of learning")
    add(
        "--raw-formulas",
        action="store_true",
        help="do not neutralise cells that a spreadsheet would run as formulas",
    )
    add_input_flags(parser)
    add_model_flags(parser)


def run(args: Namespace) -> None:
    from streamer.app.run import Run
    from streamer.app.screen import screen_files

    asked = Run(
        args.files,
        None,
        config=args.config,
        raw_formulas=args.raw_formulas,
        settings=model_settings(args) | {"records.encoding": args.encoding},
        reading=reading(args),
    )
    screen_files(asked, args.against, args.out, say, progress)
    say(f"Wrote {'standard output' if str(args.out) == '-' else args.out}")
