"""What a replay is building, kept in the root space so that the next one can resume it."""

import secrets
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field

from streamer.domain.config import Config
from streamer.domain.errors import UnavailableError
from streamer.state.store import Store
from streamer.state.tables import pack, unpack
from streamer.stores.open import open_space
from streamer.stores.purge import purge

_LOG = "replay"
# The lease that a replay holds from start to end, so that there is one at a time.
REPLAY = "replay"


@dataclass
class Plan:
    space: str | None = None
    # The model's version while the build can be resumed, which it cannot once ids are renamed.
    model: str | None = None
    # Spaces to delete unless they are live.
    litter: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, root: Store) -> "Plan":
        state = root.head(_LOG).state
        return cls(**unpack(state)) if state else cls()

    def save(self, root: Store) -> None:
        root.commit(_LOG, root.head(_LOG), pack(asdict(self)), {})

    def begin(self, root: Store, model: str) -> str:
        self.abandon()
        self.space, self.model = secrets.token_hex(4), model
        self.save(root)
        return self.space

    def abandon(self, *others: str) -> None:
        spaces = [*self.litter, self.space, *others]
        self.litter = [space for space in dict.fromkeys(spaces) if space is not None]
        self.space = self.model = None

    def sweep(self, root: Store, config: Config, live: set[str]) -> None:
        # A full store takes no write until this has made room.
        with suppress(UnavailableError):
            self.save(root)
        for space in set(self.litter) - live:
            with closing(open_space(config.store.url, config.name, space)) as store:
                store.clear()
                # The space may have held values that were erased, or a model that lists some.
                with suppress(UnavailableError):
                    purge(store)
        self.litter = [space for space in self.litter if space in live]
        self.save(root)
