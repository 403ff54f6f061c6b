"""The flags of every command that reads files of records."""

from argparse import ArgumentParser, Namespace

from streamer.formats.reading import Reading


def add_input_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading files")
    add = group.add_argument
    add(
        "--as",
        dest="sources",
        action="append",
        metavar="SOURCE",
        help="the source of the rows: once for all files, or once for each",
    )
    add("--replace", action="store_true", help="let a row replace any other with its id")
    add("--number-rows", action="store_true", help="use row numbers as ids, not the id column")
    add("--encoding", metavar="NAME", help="of files that are not Unicode (default: detected)")
    first_row = group.add_mutually_exclusive_group().add_argument
    first_row(
        "--no-header",
        dest="header",
        action="store_const",
        const=False,
        help="the first row is a record; the columns are column_1, column_2…",
    )
    first_row(
        "--header",
        action="store_const",
        const=True,
        help="the first row names the columns, though it looks like a record",
    )


def reading(args: Namespace) -> Reading:
    return Reading(args.sources or (), args.replace, args.header, args.number_rows)
