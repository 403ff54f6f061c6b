"""Show which values an entity had, and from when to when. The data set needs --time.

Examples:
  streamer history c17
  streamer history crm/42 --field employer --json
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.arguments import column
from streamer.cli.questions import RECORD_HELP, add_question_flags, connected_engine, show_answer


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=f"a cluster's id, or {RECORD_HELP}")
    parser.add_argument("--field", type=column, metavar="COL", help="show one field, in full")
    add_question_flags(parser)


def run(args: Namespace) -> None:
    from streamer.queries.history import entity_history

    with connected_engine(args) as engine:
        answer = entity_history(engine, args.name, args.field)
    show_answer(args, answer)
