"""Say why two records are together or apart, or what holds a cluster together.

Examples:
  streamer explain crm/42 billing/7
  streamer explain c17
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.questions import (
    RECORD_HELP,
    add_question_flags,
    connected_engine,
    show,
    show_answer,
)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help=f"{RECORD_HELP}; alone, also a cluster's id")
    parser.add_argument("b", nargs="?", metavar="B", help="the record to compare it with")
    add_question_flags(parser)


def run(args: Namespace) -> None:
    from streamer.queries.answers import lines_of
    from streamer.queries.entity import golden_record
    from streamer.queries.explain import explain_pair
    from streamer.queries.explain_cluster import explain_cluster

    with connected_engine(args) as engine:
        if args.b is not None:
            return show_answer(args, explain_pair(engine, args.a, args.b))
        cluster = explain_cluster(engine, args.a)
        golden = golden_record(engine, f"cluster:{cluster.cluster}")
    lines = [*lines_of(cluster), "", "Its golden record:", *lines_of(golden)[1:]]
    return show(args, cluster.to_dict() | {"entity": golden.to_dict()}, lines)
