from libc.stdint cimport int32_t, uint64_t

from streamer.domain.hashes cimport HashTable


cdef class Digests:
    cdef HashTable table
    cdef int dropped_bits

    cdef int32_t get(self, uint64_t hash, int32_t default) noexcept
