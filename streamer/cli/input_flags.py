"""The flags of every command that reads files of records."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace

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
    add(
        "--map",
        dest="maps",
        action="append",
        metavar="SOURCE.COL=FIELD",
        help="read a column as this field; may be repeated",
    )
    add("--replace", action="store_true", help="let a row replace any other with its id")
    add("--number-rows", action="store_true", help="use row numbers as ids, not the id column")
    add("--encoding", metavar="NAME", help="of files that are not Unicode (default: detected)")
    add("--sheet", action="append", metavar="NAME", help="read only this sheet; may be repeated")
    add(
        "--multiline",
        action=BooleanOptionalAction,
        help="whether a quoted value may run over lines that look like rows",
    )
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
    return Reading(
        sources=args.sources or (),
        replace=args.replace,
        header=args.header,
        number_rows=args.number_rows,
        multiline=args.multiline,
        sheets=args.sheet or (),
        maps=args.maps or (),
    )
