from libc.stdint cimport int16_t, uint64_t
from libc.string cimport memcmp

from streamer.domain.hashes cimport HashTable
from streamer.matching.distances cimport Text
from streamer.matching.signatures cimport Signature, Signer, Spelling

# The places of the cells that come before the first column.
cdef enum:
    SOURCE = -2
    KEY = -1


cdef struct Cell:
    # Without its spaces, as `hash` is.
    Text value
    Spelling text
    uint64_t hash
    # In 64ths of a bit, or 0 if the value is missing.
    int16_t rarity
    # Whether ";" separates several values.
    char listed


cdef inline bint same_text(Cell* a, Cell* b) noexcept:
    return a.text.length == b.text.length and memcmp(a.text.at, b.text.at, a.text.length) == 0


cdef class Prepared:
    cdef bytes profile
    cdef Cell* cells
    cdef int columns
    # One for each worded column, and one of them all. They are made when first needed.
    cdef Signature* signatures


cdef class Preparer:
    cdef list common
    cdef int16_t* rare
    cdef int columns
    cdef int* worded
    cdef int words
    cdef readonly Signer signer

    cpdef Prepared prepare(self, bytes profile)
    cdef Signature* signatures(self, Prepared record) except NULL
    cdef Prepared checked(self, record)
