"""Nodes, and the weight of a pair of them.

Records whose cleaned values are identical share one *node*, so copies cost as one. A node's id is
a digest of those values followed by the number of the batch that created it. So a node never
changes, an id is never reused, and live nodes sort by content alone, whatever order they came in.

A pair's *weight* is that of its edge in the graph: a match probability, in millionths. Integers add
up the same in any order. The evidence that a single field gives is counted in *bits* instead.
A threshold other than one half shifts the graph's weights: see `threshold.py`.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Node: TypeAlias = bytes
Weights: TypeAlias = NDArray[np.int64]
Indexes: TypeAlias = NDArray[np.intp]

DIGEST_BYTES = 10
NODE_BYTES = DIGEST_BYTES + 4

CERTAIN = 1_000_000
# A pair is an edge when its weight is above this.
EVEN = CERTAIN // 2
# The weight of a pair that must never share a cluster.
APART = -1


class Identity(NamedTuple):
    """Two records are `APART` if they share a source or differ in key. "" is none."""

    source: str
    key: str
    # Whether it is only the model that says that the source has no duplicates.
    is_learned: bool = False
