"""The weights of all pairs within components, remembered between batches."""

from libc.stdint cimport int32_t, int64_t

from streamer.domain.buffers cimport items
from streamer.stages.vertex cimport Vertex

import numpy as np

from streamer.domain.weights import CERTAIN
from streamer.stages.cache import Cache

cdef enum:
    UNKNOWN = -2
    # Smaller matrices are quicker to fill again than to look up.
    WORTH_CACHING = 8
    CELLS_PER_ENTRY = 40
    CACHE_ENTRIES = 200_000


cdef class Matrices:
    """Fills each matrix from earlier ones, then from edges, and scores what is left in one call."""

    cdef object scorer
    # For each node, the last matrix that it was in, and its row there.
    cdef object rows

    def __init__(self, scorer):
        self.scorer, self.rows = scorer, Cache(CACHE_ENTRIES)

    def __call__(self, parts, dict vertices not None):
        cdef Py_ssize_t count, start = 0, cells = sum([len(part) ** 2 for part in parts])
        self.rows.age()
        everything = np.full(cells, UNKNOWN, np.int64)
        cdef int64_t* matrix = <int64_t*>items(everything, 8, cells)
        cdef list matrices = []
        for part in parts:
            count = len(part)
            fresh = self._copy_cached(part, matrix + start) if count >= WORTH_CACHING else part
            _copy_edges(part, fresh, vertices, matrix + start)
            matrices.append(everything[start : start + count * count].reshape(count, count))
            start += count * count
        self._score_gaps(parts, matrix, np.count_nonzero(everything == UNKNOWN) // 2)
        for part, weights in zip(parts, matrices):
            if len(part) >= WORTH_CACHING:
                self._remember(part, weights.astype(np.int32))
        return matrices

    cdef _remember(self, part, compact):
        cdef dict known = self.rows.young
        for row, node in enumerate(part):
            known[node] = compact, row
        self.rows.charge(compact.size // CELLS_PER_ENTRY)

    cdef list _copy_cached(self, part, int64_t* matrix):
        """Copy in what earlier matrices held, and return the nodes that were in none."""
        cdef list fresh = self.rows.revive(part)
        cdef dict known = self.rows.young, earlier = {}
        cdef Py_ssize_t i, j, width, shared, count = len(part)
        cdef int64_t* spots
        cdef int32_t* old
        for place, node in enumerate(part):
            if node in known:
                source, row = known[node]
                earlier.setdefault(id(source), (source, []))[1].extend((place, row))
        for source, places in earlier.values():
            width, shared, pairs = len(source), len(places) // 2, np.array(places, np.int64)
            spots = <int64_t*>items(pairs, 8, 2 * shared)
            old = <int32_t*>items(source, 4, width * width)
            for i in range(0, 2 * shared, 2):
                for j in range(0, 2 * shared, 2):
                    matrix[spots[i] * count + spots[j]] = old[spots[i + 1] * width + spots[j + 1]]
        return fresh

    cdef _score_gaps(self, parts, int64_t* first, Py_ssize_t gaps):
        cdef Py_ssize_t row, column, count, gap = 0, offset = 0, start = 0
        # For each gap: its two nodes, and its two cells.
        found = np.empty((4, gaps), np.int64)
        cdef int64_t* at = <int64_t*>items(found, 8, 4 * gaps)
        for part in parts:
            count = len(part)
            for row in range(count):
                for column in range(row + 1, count):
                    if first[start + row * count + column] == UNKNOWN:
                        assert gap < gaps
                        at[gap], at[gaps + gap] = offset + row, offset + column
                        at[2 * gaps + gap] = start + row * count + column
                        at[3 * gaps + gap] = start + column * count + row
                        gap += 1
            offset, start = offset + count, start + count * count
        assert gap == gaps
        scored = self.scorer.score([node for part in parts for node in part], found[0], found[1])
        cdef int64_t* weights = <int64_t*>items(scored, 8, gaps)
        for gap in range(gaps):
            first[at[2 * gaps + gap]] = first[at[3 * gaps + gap]] = weights[gap]


cdef _copy_edges(part, fresh, dict vertices, int64_t* matrix):
    cdef Py_ssize_t row, column, edge, count = len(part)
    cdef dict places = {node: place for place, node in enumerate(part)}
    cdef int64_t certain = CERTAIN
    cdef Vertex vertex
    for node in fresh:
        row, vertex = places[node], <Vertex?>vertices[node]
        for edge, other in enumerate(vertex.neighbours()):
            column = places.get(other, -1)
            if column >= 0:
                matrix[row * count + column] = matrix[column * count + row] = vertex.weight_at(edge)
    for row in range(count):
        matrix[row * count + row] = certain
