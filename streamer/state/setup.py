"""The config and model that a store was built with. A store never mixes two."""

import json
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b

from streamer.domain.config import Config
from streamer.domain.errors import ConflictError, InputError
from streamer.matching.model import Model
from streamer.state.store import Head, Store
from streamer.state.tables import SETUP_LOG, STORE_FORMAT

# Addresses may hold passwords, and say nothing about the data.
_NOT_STORED = {"kafka", "store"}


@dataclass(frozen=True)
class Setup:
    config: Config
    model: Model

    @cached_property
    def version(self) -> str:
        """Equal for setups that give the same clusters."""
        content = json.dumps([self.config.rules(), self.model.to_dict()], sort_keys=True)
        return blake2b(content.encode(), digest_size=6).hexdigest()

    def dump(self) -> bytes:
        config = self.config.model_dump(mode="json", exclude=_NOT_STORED, exclude_unset=True)
        content = {"format": STORE_FORMAT, "config": config, "model": self.model.to_dict()}
        return json.dumps(content).encode()

    @classmethod
    def load(cls, data: bytes) -> "Setup":
        content = json.loads(data)
        if content["format"] != STORE_FORMAT:
            raise InputError(
                f"the store has format {content['format']}, and this version of streamer reads "
                f"format {STORE_FORMAT}; upgrade streamer"
            )
        return cls(Config.parse(content["config"]), Model.from_dict(content["model"]))

    @classmethod
    def stored(cls, store: Store) -> "Setup | None":
        head = store.head(SETUP_LOG)
        return cls.load(head.state) if head.number else None

    def install(self, store: Store) -> "Setup":
        """Tie an empty store to this setup. Returns the one that the store then has."""
        if stored := self.stored(store):
            return stored
        try:
            store.commit(SETUP_LOG, Head(), self.dump(), {})
        except ConflictError:
            return self.install(store)
        return self
