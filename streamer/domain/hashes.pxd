# Hashes that are the same in every process, and a table keyed by them. Stored keys depend on these.

from libc.stdint cimport int32_t, uint64_t


cdef inline uint64_t hash_start() noexcept:
    return 0xCBF29CE484222325ULL


cdef inline uint64_t hash_step(uint64_t state, unsigned char byte) noexcept:
    """FNV-1a."""
    return (state ^ byte) * 0x100000001B3ULL


cdef inline uint64_t hash_bytes(const unsigned char* data, Py_ssize_t length) noexcept:
    cdef uint64_t state = hash_start()
    cdef Py_ssize_t i
    for i in range(length):
        state = hash_step(state, data[i])
    return state


cdef inline uint64_t hash_pair(uint64_t first, uint64_t second) noexcept:
    """The order counts. It ends as SplitMix64 does."""
    cdef uint64_t state = (first ^ first >> 32) * 0x9E3779B97F4A7C15ULL + second
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9ULL
    state = (state ^ state >> 27) * 0x94D049BB133111EBULL
    return state ^ state >> 31


cdef uint64_t hash_text(str text) except? 0


cdef struct Slot:
    uint64_t key
    int32_t value
    bint used


cdef class HashTable:
    cdef Slot* slots
    cdef int bits
    cdef Py_ssize_t count

    cdef Slot* _find(self, uint64_t key) noexcept
    cdef int32_t get(self, uint64_t key, int32_t default) noexcept
    cdef int32_t setdefault(self, uint64_t key, int32_t value) except? -1
    cdef int _grow(self) except -1
