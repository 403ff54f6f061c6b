"""Declare that a value is evidence of a match, however many entities share it.

It covers every spelling that cleans to the same value. For an address, name its street.

Example:
  streamer count-value phone "212 555 0100" --reason "one firm, with many trading names"
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.questions import add_decision_flags, make_decision


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("field", metavar="FIELD", help="a field that is compared")
    parser.add_argument("value", metavar="VALUE", help="the value to go on counting")
    add_decision_flags(parser)


def run(args: Namespace) -> None:
    from streamer.app.deciding import counting

    make_decision(args, lambda engine: counting(engine, args.field, args.value))
