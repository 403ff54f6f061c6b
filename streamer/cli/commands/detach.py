"""Take records out of their cluster, in one decision.

They are kept apart from every other record that the cluster has now, but not from each other.

Example:
  streamer detach crm/42 crm/43 --dry-run
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.questions import RECORD_HELP, add_decision_flags, make_decision


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("records", nargs="+", metavar="RECORD", help=RECORD_HELP)
    add_decision_flags(parser)


def run(args: Namespace) -> None:
    from streamer.app.deciding import detachment

    make_decision(args, lambda engine: detachment(engine, args.records))
