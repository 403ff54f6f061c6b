"""Delete every record of a cluster, and list the copies that this cannot reach.

Example:
  streamer erase c17 --dry-run
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import printable, say
from streamer.cli.questions import connected_session
from streamer.domain.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("cluster", metavar="CLUSTER", help="a cluster id, such as c17")
    parser.add_argument("--dry-run", action="store_true", help="only list the records")
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.app.stores import is_served
    from streamer.domain.records import Change
    from streamer.kafka.admin.erase import remaining_copies
    from streamer.kafka.client.sender import publish
    from streamer.stages.reader import Reader

    with connected_session(args) as session:
        engine = session.engine
        records = Reader(engine.store).members(args.cluster)
        if not records:
            raise InputError(
                f"there is no live cluster {args.cluster}; `streamer lookup` finds one"
            )
        print(*(printable(str(record)) for record in records), sep="\n")
        if args.dry_run:
            return
        deletes = [Change(record, None) for record in records]
        if is_served(engine.store):
            clients = connected_clients(args)
            publish(clients, deletes)
            say(f"Sent {len(records):,} deletes. `streamer status --wait` waits for them.")
            copies = remaining_copies(clients)
        else:
            session.writable().apply(deletes)
            say(f"Deleted {len(records):,} records.")
            copies = ["the model: values that were frequent in training", "input and output files"]
    for line in ("Copies remain in:", *(f"  {copy}" for copy in copies)):
        say(line)
