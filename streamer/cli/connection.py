"""The flags that say where a data set lives."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from streamer.app.connection import Connection
    from streamer.kafka.client.clients import Clients
    from streamer.state.setup import Setup
    from streamer.state.store import Store


def add_connection(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("connection")
    for flag, metavar, about in (
        ("config", "FILE", "the config (STREAMER_CONFIG, default streamer.toml)"),
        ("broker", "HOST:PORT", "Kafka's bootstrap servers (STREAMER_BROKER)"),
        ("store", "URL", "a redis:// URL or a SQLite file (STREAMER_STORE)"),
    ):
        group.add_argument(f"--{flag}", metavar=metavar, help=about)


def connection(args: Namespace) -> "Connection":
    from streamer.app.connection import Connection

    return Connection(args.config, args.broker, args.store)


def connected_clients(args: Namespace) -> "Clients":
    from streamer.kafka.client.clients import Clients

    return Clients(connection(args).config(), patient=True)


@contextmanager
def connected_store(args: Namespace) -> Iterator["tuple[Store, Setup]"]:
    """The data set's store, which must already be in use, and the setup it was built with."""
    from streamer.app.stores import open_used
    from streamer.stores.damage import diagnosing

    config = connection(args).config()
    store, setup = open_used(config.store.url, config.name)
    with closing(store), diagnosing(store):
        yield store, setup
