"""Learn a model, and write it beside a config.

Learns from files, from kafka:TOPIC or from the live store. With only --fields, it writes the
default weights, so that a service can start on an empty topic. Run again, it keeps your edits.

Example:
  streamer init customers.csv --config streamer.toml --name customers --report model.html
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from streamer.cli.arguments import columns, positive
from streamer.cli.connection import add_connection, connection
from streamer.cli.console import printable, progress, say
from streamer.cli.input_flags import add_input_flags, reading
from streamer.cli.model_flags import add_model_flags, model_settings


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="*", metavar="FILE", help="a file of records, or kafka:TOPIC")
    add("--from-store", action="store_true", help="learn from the store's records and decisions")
    add(
        "--fields",
        type=columns,
        metavar="NAME[:TYPE],...",
        help="fields to expect, with their types if wanted",
    )
    add("--name", help="names the data set's topics (default: streamer)")
    add(
        "--labels",
        type=Path,
        metavar="FILE",
        help="true clusters (id,cluster) or judged pairs (id_a,id_b,match)",
    )
    add(
        "--relations",
        action="store_const",
        const=True,
        help="keep possible matches and shared values current, and publish them",
    )
    add("--grow-to", type=positive, metavar="N", help="the number of records to plan for")
    add("--report", type=Path, metavar="FILE.html", help="also write charts of what was learned")
    add_input_flags(parser)
    add_model_flags(parser)
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.app.init import Init, init_config
    from streamer.app.proposal import mapping_lines
    from streamer.formats.model_report import report_lines
    from streamer.kafka.sample import topic_changes

    own = {
        "name": args.name,
        "records.encoding": args.encoding,
        "relations.enabled": args.relations,
    }
    asked = Init(
        connection(args).config_path(),
        args.inputs,
        from_store=args.from_store,
        fields=args.fields or (),
        labels=args.labels,
        grow_to=args.grow_to,
        report=args.report,
        settings=model_settings(args) | own,
        reading=reading(args),
        addresses=connection(args).addresses(),
    )
    with progress("Reading") as advance:
        learned, written = init_config(asked, topic_changes, say, advance)
    for line in (*mapping_lines(learned.config), *report_lines(learned)):
        print(printable(line))
    for warning in learned.warnings:
        say(f"warning: {warning}")
    say(f"Wrote {', '.join(map(str, written))}")
