"""Send the rows of files to the records topic.

Example:
  streamer publish customers.csv --config streamer.toml
"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import progress, say
from streamer.cli.input_flags import add_input_flags, reading

_LEARN_AGAIN = "learn again with `streamer init FILE --from-store`, then `streamer replay`"


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add_input_flags(parser)
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.app.admission import check_changes, check_model_fits
    from streamer.app.staged import stage
    from streamer.domain.errors import DamagedStoreError
    from streamer.formats.files import InputFiles
    from streamer.kafka.client.sender import publish
    from streamer.kafka.existing import existing_in_service

    clients = connected_clients(args)
    config = clients.config.changed({"records.encoding": args.encoding})
    files = InputFiles(args.files, config, reading=reading(args))
    # Read to the end first, so that a bad row stops the command before anything is sent.
    staged = stage(files, say)
    with closing(staged):
        check_model_fits(files, config, _LEARN_AGAIN)
        if not args.replace:
            ids = {record.id for record in staged.order}
            try:
                with existing_in_service(clients, ids, say) as existing:
                    check_changes(staged, files, existing)
            except DamagedStoreError:
                # Publishing again, and then a replay, is how such a store is mended.
                say("warning: the store is damaged, so the rows were not checked against it")
        with progress("Publishing", staged.count) as advance:
            mapped = {source for source, one in files.config.inputs.items() if one.fields}
            publish(clients, staged, advance, mapped)
    say(f"Sent {staged.count:,} change{'s' * (staged.count != 1)} to {clients.topics['records']}")
