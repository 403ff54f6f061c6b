"""The weights of all pairs within components, remembered between batches."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from streamer.clustering.graph import Part
from streamer.domain.weights import CERTAIN, Node, Weights
from streamer.stages.cache import Cache
from streamer.stages.scorer import Scorer
from streamer.stages.tables import Vertex

_UNKNOWN = -2
# Smaller matrices are quicker to fill again than to look up.
_WORTH_CACHING = 10
_CELLS_PER_ENTRY = 40
_CACHE_ENTRIES = 200_000


class Matrices:
    """Fills each matrix from earlier ones, then from edges, and scores what is left in one call."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        self._rows: Cache[Node, tuple[NDArray[np.int32], int]] = Cache(_CACHE_ENTRIES)

    def __call__(self, parts: Sequence[Part], vertices: Mapping[Node, Vertex]) -> list[Weights]:
        if not parts:
            return []
        self._rows.age()
        matrices = [self._known(part, vertices) for part in parts]
        gaps = []
        for matrix in matrices:
            rows, columns = np.nonzero(matrix == _UNKNOWN)
            upper = rows < columns
            gaps.append((rows[upper], columns[upper]))
        starts = np.cumsum([0, *map(len, parts)])[:-1]
        offsets = np.repeat(starts, [len(rows) for rows, _ in gaps])
        left, right = (np.concatenate(side) + offsets for side in zip(*gaps, strict=True))
        weights = self._scorer.score([node for part in parts for node in part], left, right)
        done = 0
        for part, matrix, (rows, columns) in zip(parts, matrices, gaps, strict=True):
            matrix[rows, columns] = matrix[columns, rows] = weights[done : done + len(rows)]
            done += len(rows)
            if len(part) >= _WORTH_CACHING:
                compact = matrix.astype(np.int32)
                self._rows.young.update((node, (compact, row)) for row, node in enumerate(part))
                self._rows.charge(compact.size // _CELLS_PER_ENTRY)
        return matrices

    def _known(self, part: Part, vertices: Mapping[Node, Vertex]) -> Weights:
        count = len(part)
        matrix = np.full((count, count), _UNKNOWN, dtype=np.int64)
        fresh = self._copy_cached(part, matrix) if count >= _WORTH_CACHING else part
        place = {node: row for row, node in enumerate(part)}
        known = [
            (place[node], place[other], weight)
            for node in fresh
            for other, (weight, _) in vertices[node].edges.items()
            if other in place
        ]
        if known:
            rows, columns, weights = np.array(known).T
            matrix[rows, columns] = matrix[columns, rows] = weights
        matrix.flat[:: count + 1] = CERTAIN
        return matrix

    def _copy_cached(self, part: Part, matrix: Weights) -> list[Node]:
        """Copy in what earlier matrices held, and return the nodes that were in none."""
        fresh = self._rows.revive(part)
        earlier: dict[int, tuple[NDArray[np.int32], list[int], list[int]]] = {}
        for place, node in enumerate(part):
            if node in self._rows.young:
                source, row = self._rows.young[node]
                _, places, rows = earlier.setdefault(id(source), (source, [], []))
                places.append(place)
                rows.append(row)
        for source, places, rows in earlier.values():
            matrix[np.ix_(places, places)] = source[np.ix_(rows, rows)]
        return fresh
