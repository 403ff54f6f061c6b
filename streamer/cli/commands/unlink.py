"""Decide that two records are different, whatever the model says.

No third record can then join them. To take a record out of a whole cluster, use detach.

Example:
  streamer unlink crm/42 billing/7 --reason "father and son"
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.questions import RECORD_HELP, add_decision_flags, decide_pair


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help=RECORD_HELP)
    parser.add_argument("b", metavar="B", help="the record to keep it from")
    add_decision_flags(parser)


def run(args: Namespace) -> None:
    decide_pair(args, same=False)
