from libc.stdint cimport int32_t, int64_t, uint64_t

from streamer.domain.hashes cimport HashTable
from streamer.matching.comparer cimport Found
from streamer.matching.prepared cimport Prepared


cdef class Corrector:
    cdef int columns, width
    cdef int32_t bias
    cdef int32_t* by_level
    cdef int32_t* by_measure
    cdef int32_t* measures
    cdef HashTable entities

    cdef int32_t corrected(
        self, Prepared a, Prepared b, Found* found, int32_t* evidence, int32_t odds
    ) noexcept
    cpdef int entity(self, Prepared record) noexcept
    cpdef int verdict(self, Prepared a, Prepared b) noexcept


cdef void measure(Prepared a, Prepared b, int32_t* evidence, int32_t odds, int32_t* measures) noexcept
