"""Find the best clusters for a record, with reasons, storing nothing.

Example:
  streamer match '{"name": "Mara Voss", "dob": "1985-03-14"}'
"""

import sys
from argparse import ArgumentParser, Namespace

from streamer.cli.arguments import positive
from streamer.cli.questions import add_question_flags, connected_engine, show


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("record", metavar="JSON", help='a row, or {"fields": {…}}; - reads standard input')
    add("--limit", type=positive, default=5, metavar="N", help="clusters to show (default: 5)")
    add_question_flags(parser)


def run(args: Namespace) -> None:
    from streamer.queries.answers import lines_of
    from streamer.queries.match import best_matches, parse_record

    text = sys.stdin.buffer.read() if args.record == "-" else args.record
    with connected_engine(args) as engine:
        matches = best_matches(engine, *parse_record(text, engine.setup.config), args.limit)
    lines = [line for match in matches for line in (*lines_of(match), "")]
    if not any(match.joins for match in matches):
        lines.append("No match: the record would start a cluster of its own.")
    show(args, {"matches": [match.to_dict() for match in matches]}, lines)
