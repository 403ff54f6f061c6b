"""Adds up the votes for pairs of records, without sorting them."""

from libc.stdint cimport int64_t

from streamer.domain.buffers cimport int64s

import numpy as np


def summed(codes, votes, Py_ssize_t count):
    """Each code once, with the sum of its votes. A code is `left * count + right`."""
    if len(codes) and not 0 <= codes.min() <= codes.max() < count * count:
        raise ValueError(f"a code is not that of a pair among {count} records")
    cdef Py_ssize_t i, left, right, pairs = len(codes), start = 0, found = 0, first
    lefts = codes // count
    sizes = np.bincount(lefts, minlength=count).astype(np.int64)
    next_places, rows = np.cumsum(sizes) - sizes, np.empty((pairs, 2), np.int64)
    latest = np.full(count, -1, np.int64)
    cdef int64_t* given = int64s(codes, pairs)
    cdef int64_t* cast = int64s(votes, pairs)
    cdef int64_t* owners = int64s(lefts, pairs)
    cdef int64_t* ends = int64s(next_places, count)
    cdef int64_t* row = int64s(rows, 2 * pairs)
    # For each right record, the last row of the result that has it.
    cdef int64_t* seen = int64s(latest, count)
    cdef int64_t at, code, vote
    for i in range(pairs):
        at = ends[owners[i]]
        row[2 * at], row[2 * at + 1] = given[i], cast[i]
        ends[owners[i]] = at + 1
    # The rows are now grouped by their left record, and the result overwrites those already read.
    for left in range(count):
        first = found
        for i in range(start, ends[left]):
            code, vote = row[2 * i], row[2 * i + 1]
            right = code - left * count
            if seen[right] >= first:
                row[2 * seen[right] + 1] += vote
            else:
                row[2 * found], row[2 * found + 1], seen[right] = code, vote, found
                found += 1
        start = ends[left]
    return rows[:found, 0], rows[:found, 1]
