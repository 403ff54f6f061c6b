"""Rebuild from the topics, and publish only the differences.

Backfills history, restores a lost store, or moves to the config's model. Workers may keep
running. If it is killed, run it again and it resumes.

Example:
  streamer replay --config streamer.toml --dry-run
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients, connection
from streamer.cli.console import phases, printable


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--dry-run", action="store_true", help="report what would merge and split; change nothing")
    add("--model", metavar="VERSION", help="use a model that `streamer models` lists")
    add("--discard-store", action="store_true", help="replace a store that the topics never saw")
    add("--abandon", action="store_true", help="delete the copy of an unfinished replay, and stop")
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.kafka.models import kept_setup
    from streamer.kafka.replay.replay import Replay, abandon

    clients = connected_clients(args)
    if args.abandon:
        abandon(clients)
        return
    setup = kept_setup(clients, args.model) if args.model else connection(args).setup()
    with phases() as progress:
        replay = Replay(clients, setup, progress)
        report = replay.run(dry_run=args.dry_run, discard_store=args.discard_store)
    counts = ", ".join(f"{count:,} {kind}" for kind, count in sorted(report.events.items()))
    print(
        f"{'Resumed. ' * report.resumed}Model {report.model} gives {report.clusters:,} clusters of "
        f"{report.records:,} records, after {report.backfilled:,} new input changes."
    )
    print(
        f"{'Would publish' if args.dry_run else 'Published'} {report.events.total():,} events",
        end="",
    )
    print(f": {counts}." if counts else ".")
    for event in report.examples:
        records = ", ".join(map(str, event.added[:5])) + ", …" * (len(event.added) > 5)
        print(printable(f"  {event.type} {event.cluster} from {' '.join(event.from_)}: {records}"))
