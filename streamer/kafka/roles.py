"""Leases in the root space."""

# Held by the cluster writer.
WRITER = "writer"
# Held by a replay from start to end, so that there is one at a time.
REPLAY = "replay"
# Held by a replay while it is the writer. Workers give way to it.
SWITCH = "switch"
