"""Show the cluster that a record or an id leads to, even a retired id.

Examples:
  streamer lookup crm/42
  streamer lookup c17 --json
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.questions import RECORD_HELP, add_question_flags, connected_engine, show_answer


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=f"a cluster's id, or {RECORD_HELP}")
    add_question_flags(parser)


def run(args: Namespace) -> None:
    from streamer.queries.lookup import lookup

    with connected_engine(args) as engine:
        answer = lookup(engine, args.name)
    show_answer(args, answer)
