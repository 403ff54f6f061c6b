from libc.stdint cimport int64_t


cdef class Vertex:
    cdef public int64_t size, cluster
    cdef readonly Py_ssize_t degree
    cdef unsigned char* links
    cdef tuple known

    cdef Py_ssize_t _place(self, bytes other) except -1
    cdef bint _holds(self, Py_ssize_t place, bytes other) noexcept
    cdef int64_t weight_at(self, Py_ssize_t place) noexcept
    cdef int _support(self, bytes other, int64_t weight, int64_t change) except -2
    cpdef tuple neighbours(self)
