"""Local moves: each node in turn goes to the cluster that suits it best, or to a new one.

The loop is written once, in integers. numba compiles it where it is installed, and otherwise Python
runs the same lines, so the clusters are the same.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from streamer.pivot.adjacency import PivotGraph
from streamer.pivot.cost import volumes_of
from streamer.pivot.edges import Counts, Nodes

# One disagreement, in the units of the noise.
UNIT = 1 << 10
NOISE_LENGTH = 1 << 12
# Odd, so that nodes in a row start at different places in the noise.
_NOISE_STRIDE = 61
NO_NOISE = np.zeros(NOISE_LENGTH, np.int64)
# Under this many edges, Python is done before numba has loaded.
_WORTH_COMPILING = 3000


class Mover:
    """Changes `labels` in place. They are numbers below the count of nodes."""

    def __init__(self, graph: PivotGraph, labels: Nodes) -> None:
        self._graph = graph
        self._labels = labels
        self._plain = graph.is_plain()
        self._volumes = volumes_of(graph, labels).astype(np.int32)
        self._links = np.zeros(len(labels), np.int32)
        self._seen = np.zeros(np.diff(graph.adjacency.offsets).max(initial=0), np.int32)
        # A stack of the labels not in use, with its height first.
        unused = np.flatnonzero(self._volumes == 0)
        self._unused = np.zeros(len(labels) + 1, np.int32)
        self._unused[0] = len(unused)
        self._unused[1 : len(unused) + 1] = unused
        self._compiled = compiled() if graph.adjacency.edges >= _WORTH_COMPILING else None

    def sweep(self, noise: Counts = NO_NOISE) -> int:
        """Offer each node a move, in one pass. Returns the fall in disagreements.

        A draw from `noise` is added to the worth of each choice. With none, every move is a gain.
        """
        gain = 0
        state = self._graph.sizes, self._labels, self._volumes, self._links, self._seen
        for first, offsets, entries in self._graph.adjacency.blocks():
            arrays: tuple[Any, ...] = (offsets, entries, noise, *state, self._unused)
            flags = first, self._graph.signed, self._plain
            if self._compiled:
                gain += self._compiled(*flags, *arrays)
            else:
                # A memoryview gives plain integers, several times faster than an array does.
                gain += _sweep(*flags, *(array.data for array in arrays))
        return gain


@cache
def compiled() -> Callable[..., int] | None:
    try:
        from numba import njit
    except ImportError:
        return None
    try:
        loop: Callable[..., int] = njit(cache=True)(_sweep)
    except RuntimeError:
        # There is no folder that the compiled code may be kept in.
        loop = njit(_sweep)
    return loop


def _sweep(
    first: int,
    signed: bool,
    plain: bool,
    offsets: Any,
    entries: Any,
    noise: Any,
    sizes: Any,
    labels: Any,
    volumes: Any,
    links: Any,
    seen: Any,
    unused: Any,
) -> int:
    # For each of a node's records, a cluster's worth is the disagreements that it saves over being
    # alone: its positive edges there less its negative ones, be they listed or missing.
    per_link, per_record = (UNIT, 0) if signed else (2 * UNIT, UNIT)
    gain = 0
    for row in range(len(offsets) - 1):
        # 1. Sum the node's edges by the cluster that they lead to.
        count = 0
        for entry in entries[offsets[row] : offsets[row + 1]]:
            if entry >= 0:
                label = labels[entry]
                link = 1 if plain else sizes[entry]
            else:
                label = labels[~entry]
                link = -sizes[~entry]
            before = links[label]
            links[label] = before + link
            if before == 0:
                seen[count] = label
                count += 1

        # 2. Choose among staying, being alone (-1) and those clusters. This also clears `links`.
        node = first + row
        home = labels[node]
        size = sizes[node]
        others = volumes[home] - size
        staying = per_link * links[home] - per_record * others
        links[home] = 0
        draw = node * _NOISE_STRIDE % NOISE_LENGTH
        best = home
        best_worth = staying
        best_bid = staying + noise[draw]
        if others > 0 and noise[draw - 1] > best_bid:
            best = -1
            best_worth = 0
            best_bid = noise[draw - 1]
        for label in seen[:count]:
            link = links[label]
            links[label] = 0
            if link > 0:
                worth = per_link * link - per_record * volumes[label]
                draw = (draw + 1) % NOISE_LENGTH
                if worth + noise[draw] > best_bid:
                    best = label
                    best_worth = worth
                    best_bid = worth + noise[draw]

        # 3. Move.
        if best != home:
            if best < 0:
                best = unused[unused[0]]
                unused[0] -= 1
            elif others == 0:
                unused[0] += 1
                unused[unused[0]] = home
            labels[node] = best
            volumes[home] = others
            volumes[best] += size
            gain += (best_worth - staying) // UNIT * size
    return gain
