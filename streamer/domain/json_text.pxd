cdef class Json:
    cdef char* data
    cdef Py_ssize_t size, room

    cdef int reserve(self, Py_ssize_t size) except -1
    cdef int add(self, const char* data, Py_ssize_t size) except -1
    cdef int repeat(self, Py_ssize_t start, Py_ssize_t end) except -1
    cdef int raw(self, const char* data) except -1
    cdef int close(self, const char* brackets) except -1
    cdef int value(self, value) except -1
    cdef int identity(self, record) except -1
    cdef int identities(self, records) except -1
    cdef int fields(self, dict fields) except -1
    cdef bytes done(self)
