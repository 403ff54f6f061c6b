"""What a replay is building, kept in the root space so that the next one can resume it.

A space is noted here before it is first written, and forgotten only after it has been deleted. So
whenever a process is killed, every space but the live one can still be found and removed.
"""

import secrets
from contextlib import closing, suppress
from dataclasses import dataclass, field

from streamer.domain.config import Config
from streamer.domain.errors import UnavailableError
from streamer.state.store import Store
from streamer.state.tables import pack, unpack
from streamer.stores.open import open_space
from streamer.stores.purge import purge

_LOG = "replay"
# The name under which every release stores `Plan.obsolete`.
_OBSOLETE_KEY = "litter"
_SPACE_NAME_BYTES = 4
# The lease that a replay holds from start to end, so that there is one at a time.
REPLAY = "replay"


@dataclass
class Plan:
    space: str | None = None
    # The model's version while the build can be resumed, which it cannot once ids are renamed.
    model: str | None = None
    # Spaces to delete unless they are live.
    obsolete: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, root: Store) -> "Plan":
        state = root.head(_LOG).state
        if not state:
            return cls()
        stored = unpack(state)
        return cls(stored["space"], stored["model"], list(stored[_OBSOLETE_KEY]))

    def save(self, root: Store) -> None:
        stored = {"space": self.space, "model": self.model, _OBSOLETE_KEY: self.obsolete}
        root.commit(_LOG, root.head(_LOG), pack(stored), {})

    def begin(self, root: Store, model: str) -> str:
        self.abandon()
        self.space = secrets.token_hex(_SPACE_NAME_BYTES)
        self.model = model
        self.save(root)
        return self.space

    def abandon(self, *others: str) -> None:
        spaces = [*self.obsolete, self.space, *others]
        self.obsolete = [space for space in dict.fromkeys(spaces) if space is not None]
        self.space = None
        self.model = None

    def sweep(self, root: Store, config: Config, live: set[str]) -> None:
        """Delete the obsolete spaces, but for the `live` ones."""
        # A full store takes no write until this has made room.
        with suppress(UnavailableError):
            self.save(root)
        for space in set(self.obsolete) - live:
            with closing(open_space(config.store.url, config.name, space)) as store:
                store.clear()
                # The space may have held values that were erased, or a model that lists some.
                with suppress(UnavailableError):
                    purge(store)
        self.obsolete = [space for space in self.obsolete if space in live]
        self.save(root)
