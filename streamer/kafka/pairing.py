"""Ties a store to one set of topics, so a wrong --broker can neither feed it nor replace it."""

from contextlib import suppress

from streamer.domain.errors import ConflictError, StreamerError
from streamer.kafka.client.clients import Clients
from streamer.state.store import Store

_LOG = "topics"


def require_paired(clients: Clients, root: Store, *, anew: bool = False) -> None:
    """A store that has met no topics takes these, and so does any store if `anew`."""
    topics, head = clients.require(clients.topics["checkpoints"]).id.encode(), root.head(_LOG)
    if head.state != topics and (anew or not head.number):
        with suppress(ConflictError):
            root.commit(_LOG, head, topics, {})
    if root.head(_LOG).state != topics:
        raise StreamerError(
            f"the store holds {clients.config.name!r} as built from topics that Kafka at "
            f"{clients.broker} has never seen; check --broker and the config's name, or start "
            "from these topics with `streamer replay --discard-store`"
        )
