"""Delete every record of a cluster for good, and list the copies that this cannot reach.

Name the cluster, or any one of its records. Sending the same records again does not bring them
back.

Examples:
  streamer erase cluster:c17 --dry-run
  streamer erase crm/42
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import printable, say
from streamer.cli.questions import connected_session

_LOCAL_COPIES = [
    "the store: the records' ids, which keep them from coming back",
    "decisions: ids, reasons and ignored values that people entered",
    "input files, output files and backups",
]


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="+", metavar="CLUSTER", help="cluster:c17, or a record: ID or SOURCE/ID")
    add("--dry-run", action="store_true", help="only list the records")
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.app.erasing import erase, erasures
    from streamer.app.stores import is_served
    from streamer.kafka.admin.erase import remaining_copies
    from streamer.kafka.client.sender import publish

    with connected_session(args) as session:
        changes = erasures(session.engine, args.names)
        copies = []
        if args.dry_run:
            say(f"Would delete {len(changes):,} records.")
        elif is_served(session.engine.store):
            clients = connected_clients(args)
            publish(clients, changes)
            say(f"Sent {len(changes):,} deletes. `streamer status --wait` waits for them.")
            copies = remaining_copies(clients)
        else:
            erase(session, changes)
            say(f"Deleted {len(changes):,} records.")
            copies = _LOCAL_COPIES
    # Only now, since a closed pipe ends the command quietly.
    for change in changes:
        print(printable(str(change.record)))
    if copies:
        say("Copies remain in:")
    for copy in copies:
        say(f"  {copy}")
