"""A table from 64-bit keys to numbers, for kernels that cannot afford a Python object a key."""

cimport cython
from cpython.mem cimport PyMem_Free
from cpython.unicode cimport PyUnicode_AsUTF8AndSize

from streamer.domain.buffers cimport zeros


cdef uint64_t hash_text(str text) except? 0:
    cdef Py_ssize_t length
    cdef const char* data = PyUnicode_AsUTF8AndSize(text, &length)
    return hash_bytes(<const unsigned char*>data, length)


@cython.final
cdef class HashTable:
    """Open addressing, at most half full."""

    def __cinit__(self):
        self.bits = 4
        self.slots = <Slot*>zeros(1 << self.bits, sizeof(Slot))

    def __dealloc__(self):
        PyMem_Free(self.slots)

    cdef Slot* _find(self, uint64_t key) noexcept:
        cdef uint64_t mask = (1ULL << self.bits) - 1
        cdef uint64_t at = (key ^ key >> 29) * 0x9E3779B97F4A7C15ULL >> (64 - self.bits)
        while self.slots[at].used and self.slots[at].key != key:
            at = (at + 1) & mask
        return &self.slots[at]

    cdef int32_t get(self, uint64_t key, int32_t default) noexcept:
        cdef Slot* slot = self._find(key)
        return slot.value if slot.used else default

    cdef int32_t setdefault(self, uint64_t key, int32_t value) except? -1:
        cdef Slot* slot = self._find(key)
        if slot.used:
            return slot.value
        slot[0] = Slot(key, value, True)
        self.count += 1
        if self.count >> (self.bits - 1):
            self._grow()
        return value

    cdef int _grow(self) except -1:
        cdef Slot* old = self.slots
        cdef Py_ssize_t i, size = <Py_ssize_t>1 << self.bits
        self.slots = <Slot*>zeros(2 * size, sizeof(Slot))
        self.bits += 1
        for i in range(size):
            if old[i].used:
                self._find(old[i].key)[0] = old[i]
        PyMem_Free(old)
        return 0
