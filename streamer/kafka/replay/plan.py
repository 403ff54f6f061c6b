"""Clears up after a replay that was killed."""

from streamer.domain.config import Config
from streamer.state.store import Store
from streamer.stores.lease import Lease
from streamer.stores.open import live_space
from streamer.stores.plan import REPLAY, Plan


def tidy(root: Store, config: Config) -> None:
    """Delete what a killed replay left and cannot resume from. Only the writer may call this."""
    plan, live = Plan.load(root), live_space(root)
    if set(plan.litter) - {live} or (plan.space and not plan.model):
        with Lease(root, REPLAY) as lease:
            if lease.take():
                plan = Plan.load(root)
                if not plan.model:
                    plan.abandon()
                plan.sweep(root, config, {live})
