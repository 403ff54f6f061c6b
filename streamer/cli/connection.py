"""The flags that say where a data set lives."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from streamer.domain.config import Config
    from streamer.kafka.clients import Clients
    from streamer.stages.setup import Setup
    from streamer.stages.store import Store

_DEFAULT_CONFIG = Path("streamer.toml")


def add_connection(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("connection")
    for flag, metavar, about in (
        ("config", "FILE", "the config (STREAMER_CONFIG, default streamer.toml)"),
        ("broker", "HOST:PORT", "Kafka's bootstrap servers (STREAMER_BROKER)"),
        ("store", "URL", "a redis:// URL or a SQLite file (STREAMER_STORE)"),
    ):
        default = os.environ.get(f"STREAMER_{flag.upper()}") or None
        group.add_argument(f"--{flag}", metavar=metavar, help=about, default=default)


def config_path(args: Namespace) -> Path:
    return Path(args.config) if args.config else _DEFAULT_CONFIG


def connected_config(args: Namespace) -> "Config":
    """The config with the flags' addresses in it. With no file named or found, the defaults."""
    from streamer.domain.config import Config
    from streamer.formats.config_file import read_config

    found = args.config or _DEFAULT_CONFIG.exists()
    config = read_config(config_path(args)) if found else Config()
    return _with_addresses(config, args)


def connected_setup(args: Namespace) -> "Setup":
    """The config, which must exist, and its model."""
    from streamer.formats.config_file import read_setup
    from streamer.stages.setup import Setup

    setup = read_setup(config_path(args))
    return Setup(_with_addresses(setup.config, args), setup.model)


def _with_addresses(config: "Config", args: Namespace) -> "Config":
    return config.changed({"kafka.broker": args.broker, "store.url": args.store})


def connected_clients(args: Namespace) -> "Clients":
    from streamer.kafka.clients import Clients

    return Clients(connected_config(args))


def connected_store(args: Namespace) -> "tuple[Store, Setup]":
    """The data set's store, which must already be in use, and the setup it was built with."""
    from streamer.local.stores import open_used

    config = connected_config(args)
    return open_used(config.store.url, config.name)
