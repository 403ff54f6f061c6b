"""The weights of all pairs within components, remembered between batches.

A solver needs every pair of a component, but only edges are stored, and scoring the rest again at
each change would cost the square of the component's size. A node's values never change, so a
pair's weight is never stale. Each cell is therefore taken from the cheapest source that has it:

1. The last matrix that held both nodes.
2. Their edge, if they have one.
3. The scorer. All such *gaps*, of all the job's components, are scored in one call.
"""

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
    # So many cells cost the cache as much as one entry.
    CELLS_PER_ENTRY = 40
    CACHE_ENTRIES = 200_000
    # A gap is noted as its two nodes and its two cells.
    NUMBERS_PER_GAP = 4


cdef class Matrices:
    cdef object scorer
    # For each node, the last matrix that it was in, and its row there.
    cdef object rows

    def __init__(self, scorer):
        self.scorer = scorer
        self.rows = Cache(CACHE_ENTRIES)

    def __call__(self, parts, dict vertices not None):
        cdef Py_ssize_t cells = sum([len(part) ** 2 for part in parts])
        cdef Py_ssize_t count
        # Where a part begins, among the nodes and among the cells of all parts.
        cdef Py_ssize_t offset = 0
        cdef Py_ssize_t start = 0
        self.rows.age()
        everything = np.empty(cells, np.int64)
        cdef int64_t* matrix = int64s(everything, cells)
        cdef list matrices = [], gaps = []
        for part in parts:
            count = len(part)
            self._fill(part, vertices, matrix + start, gaps, offset, start)
            matrices.append(everything[start : start + count * count].reshape(count, count))
            start += count * count
            offset += count
        if gaps:
            noted = np.frombuffer(b"".join(gaps), np.int64).reshape(-1, NUMBERS_PER_GAP)
            left, right, upper, lower = noted.T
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
        """Fill in what is known. Add the rest to `gaps`."""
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
        cdef Py_ssize_t most = NUMBERS_PER_GAP * len(uncovered) * count
        cdef int64_t* gap = <int64_t*>resized(NULL, most * sizeof(int64_t))
        for row in uncovered:
            for column in range(count):
                if matrix[row * count + column] == UNKNOWN:
                    # So that the mirror cell is not noted too.
                    matrix[column * count + row] = 0
                    gap[found] = offset + row
                    gap[found + 1] = offset + column
                    gap[found + 2] = start + row * count + column
                    gap[found + 3] = start + column * count + row
                    found += NUMBERS_PER_GAP
        packed = (<char*>gap)[: found * sizeof(int64_t)]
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
    cached, new_places, old_places = source
    cdef Py_ssize_t i, j
    cdef Py_ssize_t width = len(cached)
    cdef Py_ssize_t shared = len(new_places)
    spots = np.array((new_places, old_places), np.int32)
    cdef int32_t* places = int32s(spots, 2 * shared)
    cdef int32_t* rows = places + shared
    cdef int32_t* old = int32s(cached, width * width)
    cdef int32_t* old_row
    cdef int64_t* new_row
    for i in range(shared):
        old_row = old + rows[i] * width
        new_row = matrix + places[i] * count
        for j in range(shared):
            new_row[places[j]] = old_row[rows[j]]


cdef _copy_edges(part, fresh, dict vertices, int64_t* matrix):
    cdef Py_ssize_t row, column, edge, count = len(part)
    cdef dict places = {node: place for place, node in enumerate(part)}
    cdef int64_t certain = CERTAIN
    cdef Vertex vertex
    for node in fresh:
        row = places[node]
        vertex = <Vertex?>vertices[node]
        for edge, other in enumerate(vertex.neighbours()):
            column = places.get(other, -1)
            if column >= 0:
                matrix[row * count + column] = matrix[column * count + row] = vertex.weight_at(edge)
    for row in range(count):
        matrix[row * count + row] = certain
