"""Leases in the root space."""

from streamer.stores.plan import REPLAY

__all__ = ["REPLAY", "SWITCH", "WRITER"]

# Held by the cluster writer.
WRITER = "writer"
# Held by a replay while it is the writer. Workers give way to it.
SWITCH = "switch"
