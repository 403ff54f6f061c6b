"""The weights of all pairs within components, remembered between batches."""

from cpython.mem cimport PyMem_Free
from libc.stdint cimport int32_t, int64_t

from streamer.domain.buffers cimport int32s, int64s, resized
from streamer.state.vertex cimport Vertex

import numpy as np

from streamer.domain.weights import CERTAIN
from streamer.state.cache import Cache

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
        cdef Py_ssize_t count, offset = 0, start = 0, cells = sum([len(part) ** 2 for part in parts])
        self.rows.age()
        everything = np.empty(cells, np.int64)
        cdef int64_t* matrix = int64s(everything, cells)
        cdef list matrices = [], gaps = []
        for part in parts:
            count = len(part)
            self._fill(part, vertices, matrix + start, gaps, offset, start)
            matrices.append(everything[start : start + count * count].reshape(count, count))
            start, offset = start + count * count, offset + count
        if gaps:
            left, right, upper, lower = np.frombuffer(b"".join(gaps), np.int64).reshape(-1, 4).T
            nodes = [node for part in parts for node in part]
            everything[upper] = everything[lower] = self.scorer.score(nodes, left, right)
        for part, weights in zip(parts, matrices):
            if len(part) >= WORTH_CACHING:
                self._remember(part, weights.astype(np.int32))
        return matrices

    cdef _remember(self, part, compact):
        cdef dict known = self.rows.young
        for row, node in enumerate(part):
            known[node] = compact, row
        self.rows.charge(compact.size // CELLS_PER_ENTRY)

    cdef _fill(
        self, part, dict vertices, int64_t* matrix, list gaps, Py_ssize_t offset, Py_ssize_t start
    ):
        """Fill in what is known. Each gap is its two nodes and its two cells, among all parts'."""
        cdef Py_ssize_t row, column, count = len(part), found = 0
        fresh, sources = self._earlier(part) if count >= WORTH_CACHING else (part, [])
        # Only the rows that the largest earlier matrix lacks can have gaps.
        cdef list uncovered = sorted(set(range(count)).difference(sources[0][1] if sources else ()))
        for row in uncovered:
            for column in range(count):
                matrix[row * count + column] = matrix[column * count + row] = UNKNOWN
        for source in sources:
            _copy_cached(source, matrix, count)
        _copy_edges(part, fresh, vertices, matrix)
        cdef int64_t* gap = <int64_t*>resized(NULL, 32 * len(uncovered) * count)
        for row in uncovered:
            for column in range(count):
                if matrix[row * count + column] == UNKNOWN:
                    matrix[column * count + row] = 0
                    gap[found], gap[found + 1] = offset + row, offset + column
                    gap[found + 2] = start + row * count + column
                    gap[found + 3] = start + column * count + row
                    found += 4
        packed = (<char*>gap)[: 8 * found]
        PyMem_Free(gap)
        if found:
            gaps.append(packed)

    cdef tuple _earlier(self, part):
        """The nodes in no earlier matrix, and the rest by matrix, with their new and old rows."""
        cdef list fresh = self.rows.revive(part)
        cdef dict known = self.rows.young, sources = {}
        for place, node in enumerate(part):
            if node in known:
                matrix, row = known[node]
                if id(matrix) not in sources:
                    sources[id(matrix)] = matrix, [], []
                _, places, rows = sources[id(matrix)]
                places.append(place)
                rows.append(row)
        return fresh, sorted(sources.values(), key=_most_rows)


def _most_rows(source):
    return -len(source[1])


cdef _copy_cached(source, int64_t* matrix, Py_ssize_t count):
    cdef Py_ssize_t i, j, width = len(source[0]), shared = len(source[1])
    spots = np.array(source[1:], np.int32)
    cdef int32_t* places = int32s(spots, 2 * shared)
    cdef int32_t* rows = places + shared
    cdef int32_t* old = int32s(source[0], width * width)
    cdef int32_t* old_row
    cdef int64_t* new_row
    for i in range(shared):
        old_row, new_row = old + rows[i] * width, matrix + places[i] * count
        for j in range(shared):
            new_row[places[j]] = old_row[rows[j]]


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
