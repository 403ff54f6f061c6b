"""Ties one store to one set of topics.

A wrong --broker must neither feed a store nor replace it, so a store notes which topics it met.

A wrong --store looks like a store that has lost its data, and a worker rebuilds those. Two workers
with different stores would then take the topics from each other for ever. So every worker gives
its id both to Kafka, as a member of the control group, and to its own store. A store that is
behind the topics is rebuilt only if it knows all of the group's workers.
"""

import time
from collections.abc import Callable
from contextlib import closing, suppress

from streamer.domain.errors import ConflictError, InputError, StaleStoreError, StreamerError
from streamer.kafka.checkpoints import Checkpoint, last_checkpoint
from streamer.kafka.client.clients import TIMEOUT_SECONDS, Clients
from streamer.kafka.health import knows_worker, require_writable
from streamer.kafka.publisher import require_in_step
from streamer.state.store import Store
from streamer.stores.open import open_space

# A worker's id, which is also its client id in the control group, starts with this.
WORKER_PREFIX = "streamer-worker-"
# Kafka lists a dead member of the control group for this long.
CONTROL_SESSION_SECONDS = 6

_LOG = "topics"
_PATIENCE_SECONDS = CONTROL_SESSION_SECONDS + 4
_POLL_SECONDS = 0.5


def require_paired(clients: Clients, root: Store, *, anew: bool = False) -> None:
    """A store that has met no topics takes these, and so does any store if `anew`."""
    topics = clients.require(clients.topics["checkpoints"]).id.encode()
    head = root.head(_LOG)
    if head.state != topics and (anew or not head.number):
        with suppress(ConflictError):
            root.commit(_LOG, head, topics, {})
    if root.head(_LOG).state != topics:
        raise StreamerError(
            f"the store holds {clients.config.name!r} as built from topics that Kafka at "
            f"{clients.broker} has never seen; check --broker and the config's name, or start "
            "from these topics with `streamer replay --discard-store`"
        )


def is_lost(clients: Clients, checkpoint: Checkpoint) -> bool:
    """Whether the store lacks the commit of `checkpoint`, which was the last one a moment ago."""
    # A busy writer may have moved on, and deleted that checkpoint's entry.
    return not _holds(clients, checkpoint) and last_checkpoint(clients) == checkpoint


def _holds(clients: Clients, checkpoint: Checkpoint) -> bool:
    config = clients.config
    with closing(open_space(config.store.url, config.name, checkpoint.space)) as store:
        try:
            require_in_step(store, checkpoint)
        except StaleStoreError:
            return False
    return True


def require_sole_store(
    clients: Clients, root: Store, rest: Callable[[float], None] = time.sleep
) -> None:
    """Raise if this store is behind the topics because workers with another store feed them."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    strangers = None
    while not _holds(clients, last_checkpoint(clients)):
        # A store that takes no writes cannot know even its own workers.
        require_writable(root)
        members = _control_members(clients)
        unknown = {worker for worker in members if not knows_worker(root, worker)}
        strangers = unknown if strangers is None else strangers & unknown
        if not strangers:
            return
        if time.monotonic() > deadline:
            raise InputError(
                f"a worker at {members[min(strangers)]} serves {clients.config.name!r} from "
                "another store; give every worker the same --store, or to move to this one, stop "
                "the others first"
            )
        rest(_POLL_SECONDS)


def _control_members(clients: Clients) -> dict[str, str]:
    """The host of each worker in the control group, by the worker's id."""
    name = clients.topics.control_group
    with clients.guard():
        futures = clients.admin.describe_consumer_groups([name], request_timeout=TIMEOUT_SECONDS)
        members = futures[name].result().members
    return {
        member.client_id: member.host.removeprefix("/")
        for member in members
        if member.client_id.startswith(WORKER_PREFIX)
    }
