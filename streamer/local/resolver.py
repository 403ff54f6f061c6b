"""The Python API's front door."""

import os
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Self

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.events import Event
from streamer.domain.records import Change, RecordId
from streamer.formats.config_file import read_setup
from streamer.local.stores import open_with
from streamer.matching.training.learn import learn
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.stages.setup import Setup

_BATCH_SIZE = 5000

_Path = str | os.PathLike[str]


class Resolver:
    """Resolves records in this process, with the engine that the Kafka service runs.

    >>> people = [
    ...     Change.upsert(1, {"name": "Mara Voss", "dob": "1985-03-14"}),
    ...     Change.upsert(2, {"name": "Mara Vos", "dob": "1985-03-14"}),
    ... ]
    >>> with Resolver.learn(people) as resolver:
    ...     [(event.type, event.size) for event in resolver.apply(people)]
    [('created', 2)]
    """

    def __init__(self, config: _Path | None = None, *, store: _Path | None = None) -> None:
        """Open a config file written by `streamer init`, a store that has been used, or both.

        `store` is a SQLite file or a `redis://` URL. Without it, state is kept in memory.
        """
        if config is None and store is None:
            raise InputError("give a config or a store, or start with Resolver.learn(changes)")
        self._open(None if config is None else read_setup(Path(config)), store)

    @classmethod
    def learn(cls, changes: Iterable[Change], *, store: _Path | None = None) -> Self:
        """A resolver with a model learned from `changes`, which are not applied."""
        learned = learn(changes, Config())
        resolver = cls.__new__(cls)
        resolver._open(Setup(learned.config, learned.model), store)
        return resolver

    def _open(self, setup: Setup | None, store: _Path | None) -> None:
        self._engine = Engine(*open_with(None if store is None else os.fspath(store), setup))
        self._reader = Reader(self._engine.store)

    def apply(self, changes: Iterable[Change]) -> list[Event]:
        """Apply changes in order, and return the events that they cause."""
        events, remaining = [], iter(changes)
        while batch := list(islice(remaining, _BATCH_SIZE)):
            events += self._engine.apply(batch)
        return events

    def cluster_of(self, id: str | int, *, source: str = "") -> str | None:
        """The id of a record's cluster, or None if there is no such record."""
        return self._reader.clusters_of([RecordId(source, str(id))])[0]

    def members(self, cluster: str) -> list[RecordId]:
        """A cluster's records. Empty if the id is unknown or retired."""
        return self._reader.members(cluster)

    def clusters(self) -> dict[str, set[RecordId]]:
        """Every cluster's members."""
        return {cluster: set(members) for cluster, members in self._reader.clusters()}

    def close(self) -> None:
        self._engine.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
