from libc.stdint cimport int64_t


cdef int good_partition(const int64_t* gains, Py_ssize_t count, int64_t* labels) except -1
