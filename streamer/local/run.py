"""Resolves files from start to end."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change
from streamer.formats.atomic import replacing
from streamer.formats.config_file import read_setup
from streamer.formats.messages import to_json
from streamer.stages.engine import Engine
from streamer.stages.setup import Setup
from streamer.stores.open import open_store


def known_setup(
    config: Path | None, store: str | None, settings: Mapping[str, Any]
) -> Setup | None:
    """The setup that a config or a used store gives, with the flags' settings. Else None."""
    if config:
        setup = read_setup(config)
        return Setup(setup.config.changed(settings), setup.model)
    if store is None or ("://" not in store and not Path(store).exists()):
        return None
    opened = open_store(store, Config().name)
    stored = Setup.stored(opened)
    opened.close()
    if stored is None:
        return None
    setup = Setup(stored.config.changed(settings), stored.model)
    if setup.version != stored.version:
        raise InputError(
            "the store was built with other model flags; drop them, or use a new store"
        )
    return setup


def resolve(
    engine: Engine,
    changes: Iterable[Change],
    batch_size: int,
    events: Path | None,
    advance: Callable[[int], None],
) -> None:
    """Apply `changes` in batches, writing their events as JSON lines if asked."""
    with ExitStack() as stack:
        log = (
            stack.enter_context(stack.enter_context(replacing(events)).open("wb"))
            if events
            else None
        )
        remaining = iter(changes)
        while batch := list(islice(remaining, batch_size)):
            caused = engine.apply(batch)
            if log:
                log.writelines(to_json(event.to_dict()) + b"\n" for event in caused)
            advance(len(batch))
