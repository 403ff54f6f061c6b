"""Opens a store together with the setup that it is tied to."""

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.state.store import Store
from streamer.state.tables import OUTBOX
from streamer.stores.damage import diagnosing
from streamer.stores.open import is_missing, open_store


def open_with(address: str | None, setup: Setup | None) -> tuple[Store, Setup]:
    """Open a store for writing. An empty one takes `setup`, and a used one must agree with it."""
    if setup is None:
        return open_used(address, Config().name)
    store = open_store(address, setup.config.name)
    with diagnosing(store):
        installed = setup.install(store)
    if installed.version != setup.version:
        store.close()
        raise InputError(
            "the store was built with another model or other settings; leave out the config to "
            "continue with the store's own, or name a new store"
        )
    return store, setup


def open_used(address: str | None, name: str) -> tuple[Store, Setup]:
    """Open a store that already holds a data set."""
    if address and is_missing(address):
        raise no_store(address)
    store = open_store(address, name)
    with diagnosing(store):
        if setup := Setup.stored(store):
            return store, setup
    store.close()
    raise InputError(
        f"the store holds no data set named {name!r}; check --config and --store, or start a worker"
    )


def no_store(address: str) -> InputError:
    return InputError(f"there is no store at {address}; make one with `streamer run --store`")


def is_served(store: Store) -> bool:
    """Whether a service feeds this store, so that every write must go through Kafka."""
    # Only a service keeps an outbox, and it does from before its first input. The positions
    # nearly always answer first, which spares reading the outbox's messages.
    return bool(Reader(store).match_state().positions) or any(store.scan(OUTBOX))


def require_own(store: Store) -> None:
    if is_served(store):
        raise InputError(
            "a service feeds this store, and would not publish a direct write; send changes "
            "to its records topic, and decisions with streamer.send_decision"
        )
