"""Learn a model from files, and write it beside a config.

Example:
  streamer init customers.csv --config streamer.toml --name customers
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from streamer.cli.connection import add_connection, config_path
from streamer.cli.console import say
from streamer.cli.model_flags import add_model_flags, model_settings


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--name", help="names the data set's topics (default: streamer)")
    add_model_flags(parser)
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.domain.config import Config
    from streamer.formats.config_file import read_config, write_setup
    from streamer.formats.files import InputFiles
    from streamer.matching.training.learn import learn
    from streamer.stages.setup import Setup

    path = config_path(args)
    config = read_config(path) if path.exists() else Config()
    config = config.changed({"name": args.name, **model_settings(args)})
    learned = learn(InputFiles(args.files, config), config)
    say(f"Wrote {path} and {write_setup(path, Setup(learned.config, learned.model))}")
