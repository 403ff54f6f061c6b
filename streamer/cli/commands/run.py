"""Resolve files, with no servers.

Learns a model from the files first, unless given a config or a store that has one.

Example:
  streamer run customers.csv --out resolved.csv
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from streamer.cli.arguments import positive
from streamer.cli.console import progress, say
from streamer.cli.model_flags import add_model_flags, model_settings


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE")
    add("--out", required=True, type=Path, metavar="FILE", help="the records, with cluster_id")
    add("--config", type=Path, metavar="FILE", help="use this config's model instead of learning")
    add("--store", metavar="FILE.db", help="keep state here, and continue from it with its model")
    add("--events", type=Path, metavar="FILE.jsonl", help="also write the cluster changes")
    add("--batch-size", type=positive, default=5000, metavar="N", help="changes in each commit")
    add_model_flags(parser)


def run(args: Namespace) -> None:
    from streamer.domain.config import Config
    from streamer.formats.files import InputFiles
    from streamer.local.export import export
    from streamer.local.run import known_setup, resolve
    from streamer.local.stores import open_with
    from streamer.local.summary import summary
    from streamer.matching.training.learn import learn
    from streamer.stages.engine import Engine
    from streamer.stages.reader import Reader
    from streamer.stages.setup import Setup

    setup = known_setup(args.config, args.store, model_settings(args))
    config = setup.config if setup else Config().changed(model_settings(args))
    files = InputFiles(args.files, config)
    if setup is None:
        learned = learn(files, config)
        setup = Setup(learned.config, learned.model)
        for warning in learned.warnings:
            say(f"warning: {warning}")
    store, setup = open_with(args.store, setup)
    with progress("Resolving") as advance:
        resolve(Engine(store, setup), files, args.batch_size, args.events, advance)
    export(store, setup.config, args.out)
    for line in (*files.notes, *summary(Reader(store), setup.config), f"Wrote {args.out}"):
        say(line)
    store.close()
