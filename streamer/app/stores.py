"""Opens a store together with the setup that it is tied to."""

from contextlib import closing
from dataclasses import replace

from streamer.app.rebuild import Progress, Spaces
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.state.store import Store
from streamer.state.tables import MATCH_LOG, OUTBOX
from streamer.stores.damage import diagnosing
from streamer.stores.memory import MemoryStore
from streamer.stores.open import is_file, is_missing, open_store
from streamer.stores.purge import purge_erased


class Session:
    """An open data set. Reading leaves its store as it stands, and writing first upgrades it."""

    def __init__(
        self,
        address: str | None,
        name: str,
        setup: Setup | None = None,
        progress: Progress = lambda *_: None,
    ) -> None:
        """An empty store takes `setup`, and a used one must agree with it."""
        if setup is None and address and is_missing(address):
            raise no_store(address)
        self._name = name
        self._progress = progress
        self._spaces = None if address is None else Spaces(address, name)
        try:
            self._open(setup)
        except BaseException:
            if self._spaces:
                self._spaces.close()
            raise

    def _open(self, wanted: Setup | None) -> None:
        store: Store = MemoryStore()
        if self._spaces:
            self._spaces.finish_switch()
            self._space = self._spaces.live()
            store = self._spaces.open(self._space)
        try:
            with diagnosing(store):
                self._engine = Engine(store, _agreed(store, self._name, wanted))
        except BaseException:
            store.close()
            raise

    @property
    def engine(self) -> Engine:
        """An engine for reading, on the space that is live now."""
        if self._spaces and self._spaces.live() != self._space:
            self._reopen()
        return self._engine

    def writable(self) -> Engine:
        """An engine that takes changes."""
        require_own(self.engine.store)
        if self._spaces:
            if self._engine.setup.outdated:
                self._spaces.upgrade(self._progress)
            self._spaces.tidy(self._progress)
            purge_erased(self.engine.store)
        return self.engine

    def _reopen(self) -> None:
        replaced = self._engine.store
        self._open(None)
        replaced.close()

    def close(self) -> None:
        self._engine.store.close()
        if self._spaces:
            self._spaces.close()


def _agreed(store: Store, name: str, wanted: Setup | None) -> Setup:
    """The setup to work with: `wanted` if the store takes it, or else the store's own."""
    stored = wanted.install(store) if wanted else Setup.stored(store)
    if stored is None:
        raise _no_data_set(name)
    if wanted is None:
        return stored
    if wanted.version != stored.version:
        raise InputError(
            "the store was built with another model or other settings; leave out the config to "
            "continue with the store's own, or move it to the config's with `streamer replay`"
        )
    return replace(wanted, derivation=stored.derivation)


def open_with(
    address: str | None, setup: Setup | None, progress: Progress = lambda *_: None
) -> tuple[Store, Setup]:
    """Open a store for writing. An empty one takes `setup`, and a used one must agree with it."""
    name = (setup.config if setup else Config()).name
    if address is None:
        store = MemoryStore()
        return store, _agreed(store, name, setup)
    with closing(Session(address, name, setup, progress)) as session:
        stored = session.writable().setup
    return open_store(address, name), (setup or stored).renewed()


def open_used(address: str | None, name: str) -> tuple[Store, Setup]:
    """Open a store that already holds a data set."""
    if address and is_missing(address):
        raise no_store(address)
    store = open_store(address, name)
    with diagnosing(store):
        if setup := Setup.stored(store):
            return store, setup
    store.close()
    raise _no_data_set(name)


def _no_data_set(name: str) -> InputError:
    return InputError(
        f"the store holds no data set named {name!r}; check --config and --store, or start a worker"
    )


def no_store(address: str) -> InputError:
    return InputError(f"there is no store at {address}; make one with `streamer run --store`")


def is_served(store: Store) -> bool:
    """Whether a service feeds this store, so that every write must go through Kafka."""
    # Only a service keeps an outbox, and it does from before its first input. The positions
    # nearly always answer first, which spares reading the outbox's messages.
    return bool(Reader(store).match_state().positions) or any(store.scan(OUTBOX))


def is_own_file(config: Config) -> bool:
    """Whether the config's store is a SQLite file that `run` or a `Resolver` has filled."""
    address = config.store.url
    if not is_file(address) or is_missing(address):
        return False
    with closing(open_store(address, config.name)) as store, diagnosing(store):
        return bool(store.head(MATCH_LOG).number) and not is_served(store)


def require_own(store: Store) -> None:
    if is_served(store):
        raise InputError(
            "a service feeds this store, and would not publish a direct write; send changes "
            "to its records topic, and decisions with streamer.send_decision"
        )
