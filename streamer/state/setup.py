"""The config and model that a store was built with. A store never mixes two."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import blake2b

from streamer.domain.config import Config
from streamer.domain.errors import ConflictError, InputError
from streamer.matching.model import Model
from streamer.state.store import Head, Store
from streamer.state.tables import DERIVATION, SETUP_LOG, STORE_FORMAT

# Addresses may hold passwords, and say nothing about the data.
_NOT_STORED = {"kafka", "store"}
# That of every store of format 1, which did not note it.
_FIRST_DERIVATION = 1


@dataclass(frozen=True)
class Setup:
    config: Config
    model: Model
    # Which version of the code derived the store that this setup was read from.
    derivation: int = DERIVATION

    @property
    def outdated(self) -> bool:
        """Whether the store's profiles and postings are not those that this code would make."""
        return self.derivation < DERIVATION

    def renewed(self) -> "Setup":
        """The same config and model, for a store that this code derives."""
        return replace(self, derivation=DERIVATION)

    @cached_property
    def version(self) -> str:
        """Equal for setups that give the same clusters under this code.

        Another release may give the same setup another version. So two setups are compared by
        loading both, and a version that was written down serves only as a name.
        """
        content = [DERIVATION, self.config.deciding(), self.model.to_dict()]
        return blake2b(json.dumps(content, sort_keys=True).encode(), digest_size=6).hexdigest()

    def dump(self) -> bytes:
        content = {
            "format": STORE_FORMAT,
            "derivation": self.derivation,
            "config": self.config.model_dump(mode="json", exclude=_NOT_STORED, exclude_unset=True),
            "model": self.model.to_dict(),
        }
        return json.dumps(content).encode()

    @classmethod
    def load(cls, data: bytes) -> "Setup":
        content = json.loads(data)
        if content["format"] > STORE_FORMAT:
            raise InputError(
                f"the store has format {content['format']}, and this version of streamer reads "
                f"formats up to {STORE_FORMAT}; upgrade streamer"
            )
        derivation = content.get("derivation", _FIRST_DERIVATION)
        if derivation > DERIVATION:
            raise InputError("a later version of streamer has built the store; upgrade streamer")
        return cls(Config.parse(content["config"]), Model.from_dict(content["model"]), derivation)

    @classmethod
    def stored(cls, store: Store) -> "Setup | None":
        head = store.head(SETUP_LOG)
        return cls.load(head.state) if head.number else None

    def install(self, store: Store) -> "Setup":
        """Tie an empty store to this setup. Returns the one that the store then has."""
        stored = self.stored(store)
        if stored:
            return stored
        try:
            store.commit(SETUP_LOG, Head(), self.dump(), {})
        except ConflictError:
            return self.install(store)
        return self
