"""Sums pairs' weights by the level that each has in each column."""

from streamer.domain.buffers cimport doubles, structs
from streamer.matching.comparer cimport Found

import numpy as np

from streamer.matching.comparer import FOUND


def tallies(found, weights, Py_ssize_t levels):
    """Indexed by column, then by row of `weights`, then by level. `found` is from `compare`."""
    cdef Py_ssize_t pair, column, row, pairs = found.shape[0], columns = found.shape[1]
    cdef Py_ssize_t rows = len(weights)
    by_pair = np.stack(weights, axis=1, dtype=np.float64)
    sums = np.zeros((columns, levels, rows))
    cdef Found* each = <Found*>structs(found, FOUND, pairs * columns)
    cdef double* given = doubles(by_pair, pairs * rows)
    cdef double* out = doubles(sums, sums.size)
    cdef double* cell
    cdef Py_ssize_t level
    for pair in range(pairs):
        for column in range(columns):
            level = each[pair * columns + column].level
            if not 0 <= level < levels:
                raise ValueError(f"a level is {level}, and there are only {levels}")
            cell = out + (column * levels + level) * rows
            for row in range(rows):
                cell[row] += given[pair * rows + row]
    return np.ascontiguousarray(sums.transpose(0, 2, 1))
