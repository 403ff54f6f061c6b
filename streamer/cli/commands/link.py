"""Decide that two records are the same, whatever the model says.

Links chain, survive retraining, and lie dormant while a record is absent.

Example:
  streamer link crm/42 billing/7 --reason "confirmed by phone"
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.questions import RECORD_HELP, add_decision_flags, decide_pair


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help=RECORD_HELP)
    parser.add_argument("b", metavar="B", help="the record that it belongs with")
    add_decision_flags(parser)


def run(args: Namespace) -> None:
    decide_pair(args, same=True)
