"""Tells whether a service's store was derived by an earlier version of streamer."""

from contextlib import closing

from streamer.domain.errors import StaleStoreError
from streamer.kafka.checkpoints import last_checkpoint
from streamer.kafka.client.clients import Clients
from streamer.state.setup import Setup
from streamer.state.store import Store
from streamer.stores.damage import diagnosing
from streamer.stores.open import live_space, open_space


def outdated_setup(clients: Clients, root: Store) -> Setup | None:
    """The setup to derive the store again with, or None if it is empty or up to date."""
    config = clients.config
    checkpoint = last_checkpoint(clients)
    # A replay switches spaces in Kafka first, and in the store afterwards.
    space = checkpoint.space if checkpoint.commit else live_space(root)
    with closing(open_space(config.store.url, config.name, space)) as store, diagnosing(store):
        try:
            setup = Setup.stored(store)
        except StaleStoreError:
            # It has lost a key. The writer finds that too, and its rebuild upgrades the store.
            return None
    return setup if setup and setup.outdated else None
