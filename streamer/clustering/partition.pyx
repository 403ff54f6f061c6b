"""Labels one component's nodes under the correlation objective."""

from cpython.mem cimport PyMem_Free
from libc.stdint cimport int64_t

from streamer.clustering.exhaustive cimport FEW, best_partition
from streamer.clustering.local_search cimport good_partition
from streamer.domain.buffers cimport int64s, resized

import numpy as np

from streamer.domain import weights as scale

EXHAUSTIVE_LIMIT = FEW
cdef int64_t APART = scale.APART, CERTAIN = scale.CERTAIN


def partition(weights, sizes):
    """A cluster label for each row of a symmetric matrix. Ties go to earlier rows."""
    cdef Py_ssize_t count = len(sizes)
    weights, sizes = np.ascontiguousarray(weights, np.int64), np.ascontiguousarray(sizes, np.int64)
    labels = np.zeros(count, np.int64)
    cdef int64_t* out = int64s(labels, count)
    cdef int64_t* given = int64s(weights, count * count)
    cdef int64_t* copies = int64s(sizes, count)
    cdef int64_t* gains = <int64_t*>resized(NULL, 8 * count * (count + 1))
    try:
        if not _contested(given, copies, count, gains):
            pass
        elif count <= FEW:
            best_partition(gains, count, out)
        else:
            good_partition(gains, count, out)
    finally:
        PyMem_Free(gains)
    return labels


cdef bint _contested(int64_t* weights, int64_t* sizes, Py_ssize_t count, int64_t* gains) noexcept:
    """Fill in what each pair gains by being together, and say whether any loses."""
    cdef int64_t weight, size, certain = CERTAIN, least = CERTAIN
    cdef Py_ssize_t row, column
    for row in range(count):
        size = sizes[row]
        for column in range(count):
            weight = weights[row * count + column] if row != column else certain
            gains[row * count + column] = (2 * weight - certain) * size * sizes[column]
            least = min(least, weight)
        gains[row * count + row] = 0
    if least == APART:
        _keep_apart(weights, count, gains)
    return 2 * least < certain


cdef void _keep_apart(int64_t* weights, Py_ssize_t count, int64_t* gains) noexcept:
    cdef int64_t* most = gains + count * count
    cdef Py_ssize_t row, column
    for row in range(count):
        most[row] = 0
        for column in range(count):
            most[row] += max(gains[row * count + column], 0)
    for row in range(count):
        for column in range(count):
            if weights[row * count + column] == APART and row != column:
                # More than one of the two could lose by leaving, so no local optimum holds both.
                gains[row * count + column] = -1 - min(most[row], most[column])
