"""Deletes what an interrupted replay leaves in the store.

Its half-built copy is kept, so that the next replay can resume. But deletes do not reach that copy,
and an erased person must not live on in it. So a running replay keeps renewing a long lease on the
copy, and once that has lapsed the writer deletes it, well within `kafka.erase_within_hours`.
"""

from contextlib import closing

from streamer.domain.config import Config
from streamer.domain.errors import StreamerError
from streamer.kafka.checkpoints import last_checkpoint
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.topics import Topics
from streamer.kafka.control import open_root
from streamer.kafka.pairing import require_paired
from streamer.state.store import Store
from streamer.stores.lease import Lease, is_held
from streamer.stores.open import live_space
from streamer.stores.plan import REPLAY, Plan

_RESUMABLE = "resumable"
_ANY_REPLAY = "replays"


def keep_resumable(root: Store, config: Config) -> None:
    root.lease(_RESUMABLE, _ANY_REPLAY, Topics(config).erasure_step_seconds)


def delete_leftovers(root: Store, config: Config) -> None:
    """Delete every space that is neither live nor resumable. Only the writer may call this."""
    plan = Plan.load(root)
    live = live_space(root)
    if not (set(plan.obsolete) - {live} or _is_abandoned(root, plan)):
        return
    with Lease(root, REPLAY) as lease:
        if lease.take():
            plan = Plan.load(root)
            if _is_abandoned(root, plan):
                plan.abandon()
            plan.sweep(root, config, {live})


def abandon(clients: Clients) -> None:
    """Delete the copy of an unfinished replay. It takes no lease: a full store would refuse one."""
    with closing(open_root(clients)) as root:
        require_paired(clients, root)
        if is_held(root, REPLAY):
            raise StreamerError("a replay is running; stop it first")
        abandon_copy(clients, root)


def abandon_copy(clients: Clients, root: Store) -> None:
    """A replay that has switched only in Kafka has a copy that is live already, so that stays."""
    plan = Plan.load(root)
    plan.abandon()
    plan.sweep(root, clients.config, {live_space(root), last_checkpoint(clients).space})


def _is_abandoned(root: Store, plan: Plan) -> bool:
    return bool(plan.space) and not (plan.model and is_held(root, _RESUMABLE))
