"""Nodes, keys and tokens as arrays, so that they are sorted and grouped without Python."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from streamer.domain.weights import NODE_BYTES, Indexes, Node

Numbers: TypeAlias = NDArray[np.uint64]
Nodes: TypeAlias = NDArray[np.void]

_NUMBER_BYTES = 8


def node_array(nodes: Sequence[Node]) -> Nodes:
    return np.frombuffer(b"".join(nodes), f"V{NODE_BYTES}")


def numbers(packed: bytes, width: int, start: int, stop: int) -> Numbers:
    """Bytes `start` to `stop` of each item of `width` bytes, as numbers that sort as they do."""
    items = np.frombuffer(packed, np.uint8).reshape(-1, width)
    padded = np.zeros((len(items), _NUMBER_BYTES), np.uint8)
    padded[:, _NUMBER_BYTES - (stop - start) :] = items[:, start:stop]
    return padded.view(">u8").ravel().astype(np.uint64)


def prefixes(nodes: Nodes) -> Numbers:
    """Enough of each node to route it. Two that collide only share a part."""
    return numbers(nodes.tobytes(), NODE_BYTES, 0, _NUMBER_BYTES)


def spread(hashes: Numbers, parts: int) -> Iterator[tuple[int, Indexes]]:
    """Each part that some of the hashes fall to, with their places."""
    receivers = (hashes % np.uint64(parts)).astype(np.intp)
    order = np.argsort(receivers, kind="stable")
    counts = np.bincount(receivers, minlength=parts)
    for part, places in enumerate(np.split(order, np.cumsum(counts)[:-1])):
        if len(places):
            yield part, places


def picked(items: Sequence[Any], places: Indexes) -> list[Any]:
    return list(map(items.__getitem__, places.tolist()))


def looked_up(keys: NDArray[Any], values: NDArray[Any], wanted: NDArray[Any], absent: Any) -> Any:
    """The value of each wanted key among the sorted `keys`, or else `absent`."""
    if not len(keys):
        return np.broadcast_to(absent, len(wanted)).astype(values.dtype)
    places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[places] == wanted, values[places], absent)
