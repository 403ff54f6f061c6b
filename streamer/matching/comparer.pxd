from libc.stdint cimport int8_t, int16_t

from streamer.matching.prepared cimport Prepared, Preparer


cdef struct Found:
    # Into the column's levels: 0 is missing, and 1 is exact.
    int8_t level
    # Whether two names are alike but for a number, or another word that tells things apart.
    int8_t rivalled
    # Of the commoner value.
    int16_t rarity
    # A small adjustment within the level.
    int16_t nudge


cdef struct Plan:
    # The level of wholly different values. "Swapped" and "elsewhere" follow it.
    int different
    # Among the worded columns, or -1.
    int place
    # Among the aligned columns, or -1.
    int name
    bint company


cdef class Comparer:
    cdef readonly object columns
    cdef readonly list worded
    cdef readonly list aligned
    cdef readonly Preparer preparer
    cdef int count
    cdef Plan* plans
    cdef list rules
    cdef list swaps
    # The columns of each kind of name. `company` is -1 unless records may be of either kind.
    cdef int company, given, family

    cdef int grade(self, Prepared a, Prepared b, Found* found) except -1
