"""Writes a store's current clusters to a file."""

from pathlib import Path

from streamer.domain.config import Config
from streamer.formats.output import write_output
from streamer.stages.reader import Reader
from streamer.stages.store import Store


def export(store: Store, config: Config, out: Path) -> None:
    reader = Reader(store)
    sourced = any(member.source for _, members in reader.clusters() for member in members)
    write_output(out, config, reader.match_state().columns, sourced, reader.assigned())
