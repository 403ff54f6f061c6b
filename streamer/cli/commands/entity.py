"""Show a cluster's golden record, and why each value won.

Examples:
  streamer entity c17
  streamer entity crm/42 --json
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.questions import RECORD_HELP, add_question_flags, connected_engine, show_answer


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=f"a cluster's id, or {RECORD_HELP}")
    add_question_flags(parser)


def run(args: Namespace) -> None:
    from streamer.queries.entity import golden_record

    with connected_engine(args) as engine:
        answer = golden_record(engine, args.name)
    show_answer(args, answer)
