"""Transitive closure: records share a cluster if any chain of edges joins them.

One wrong edge joins two entities for good, so this is a baseline. It is independent of history at
any size, at the price of reading the whole of each component that a change touches.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from streamer.clustering.components import components
from streamer.clustering.enforce import strongest_first
from streamer.clustering.graph import Graph, Increment, Part, Reclustering
from streamer.domain.weights import APART, Node


@dataclass(frozen=True)
class Closure:
    """Past `exact_limit` only decisions and rules keep records apart, since no pair is scored."""

    exact_limit: int

    def __call__(self, graph: Graph, increment: Increment) -> Reclustering:
        found, _ = components(graph, increment.touched(), sys.maxsize)
        small = [nodes for nodes in found if len(nodes) <= self.exact_limit]
        large = [nodes for nodes in found if len(nodes) > self.exact_limit]
        return Reclustering(cut_at_apart_pairs(graph, small) + large)


def cut_at_apart_pairs(graph: Graph, parts: Sequence[Part]) -> list[Part]:
    """Cut each part that holds a pair which must stay apart, at its weakest edges."""
    kept: list[Part] = []
    suspect: list[Part] = []
    for part in parts:
        if len(part) == 1 or graph.is_clique(part):
            kept.append(part)
        else:
            suspect.append(part)
    for part, weights in zip(suspect, graph.matrices(suspect), strict=True):
        apart = weights == APART
        if apart.any():
            place = {node: row for row, node in enumerate(part)}
            kept += strongest_first(graph, part, partial(_any_between, apart, place))
        else:
            kept.append(part)
    return kept


def _any_between(apart: NDArray[np.bool_], place: dict[Node, int], one: Part, other: Part) -> bool:
    return bool(apart[np.ix_([place[n] for n in one], [place[n] for n in other])].any())
