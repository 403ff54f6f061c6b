"""Takes lost input off a data set's status."""

import time
from contextlib import closing, suppress

from streamer.app.stores import open_used
from streamer.domain.errors import StreamerError
from streamer.kafka.checkpoints import last_checkpoint
from streamer.kafka.client.clients import Clients
from streamer.kafka.control import is_paused, open_root
from streamer.kafka.gaps import survey
from streamer.kafka.inputs import Streams, input_streams
from streamer.kafka.pairing import require_paired
from streamer.kafka.positions import Loss, losses, moves
from streamer.kafka.roles import WRITER
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch
from streamer.stages.match.stage import PositionError
from streamer.stages.reader import Reader
from streamer.stores.lease import is_held

_PUBLISHING_SECONDS = 15
_POLL_SECONDS = 0.1


def acknowledge_lost_input(clients: Clients) -> dict[str, Loss]:
    """Returns the losses, by stream. A job removes their notes, as one added them."""
    store, setup = open_used(clients.config.store.url, clients.config.name)
    with closing(store), closing(open_root(clients)) as root:
        require_paired(clients, root)
        if setup.outdated:
            raise StreamerError("the store has yet to be upgraded; start `streamer worker` first")
        engine = Engine(store, setup)
        streams = input_streams(clients)
        found = None
        while found is None:
            with suppress(PositionError):
                found = _remove_losses(clients, streams, engine)
        # Until the job is published, a rebuild would bring the losses back.
        deadline = time.monotonic() + _PUBLISHING_SECONDS
        while is_held(root, WRITER) and not is_paused(root) and time.monotonic() < deadline:
            published = survey(clients, streams, lambda: last_checkpoint(clients).positions)
            if not losses(published.after):
                break
            time.sleep(_POLL_SECONDS)
    return found


def _remove_losses(clients: Clients, streams: Streams, engine: Engine) -> dict[str, Loss]:
    reader = Reader(engine.store)
    before, after, _ = survey(clients, streams, lambda: reader.match_state().positions)
    found = losses(after)
    for stream, loss in found.items():
        for name in loss.notes(stream):
            del after[name]
    if found:
        engine.match.process(Batch(positions=moves(before, after)))
    return found
