"""Declare a value a placeholder, which is no evidence of a match.

It covers every spelling that cleans to the same value. Only its holders are matched again.

Example:
  streamer ignore-value phone "212 555 0100" --reason "the call centre's own number"
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.questions import add_decision_flags, make_decision


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("field", metavar="FIELD", help="a field that is compared")
    parser.add_argument("value", metavar="VALUE", help="the value to treat as blank")
    add_decision_flags(parser)


def run(args: Namespace) -> None:
    from streamer.app.deciding import ignoring

    make_decision(args, lambda engine: ignoring(engine, args.field, args.value))
