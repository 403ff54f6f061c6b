"""Builds JSON text piece by piece, for kernels that write messages with no dicts in between."""

cimport cython
from cpython.mem cimport PyMem_Free
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memcpy, strlen

from streamer.domain.buffers cimport resized

from orjson import dumps


@cython.final
cdef class Json:
    def __dealloc__(self):
        PyMem_Free(self.data)

    cdef int reserve(self, Py_ssize_t size) except -1:
        cdef Py_ssize_t room = 2 * (self.size + size) + 400
        if self.size + size > self.room:
            self.data = <char*>resized(self.data, room)
            self.room = room
        return 0

    cdef int add(self, const char* data, Py_ssize_t size) except -1:
        self.reserve(size)
        memcpy(self.data + self.size, data, size)
        self.size += size
        return 0

    cdef int repeat(self, Py_ssize_t start, Py_ssize_t end) except -1:
        # Growing may move the data, so that comes first.
        self.reserve(end - start)
        return self.add(self.data + start, end - start)

    cdef int raw(self, const char* data) except -1:
        return self.add(data, strlen(data))

    cdef int close(self, const char* brackets) except -1:
        """Every item is written with a comma after it, which the last must lose."""
        self.size -= self.data[self.size - 1] == b","
        return self.raw(brackets)

    cdef int value(self, value) except -1:
        cdef Py_ssize_t size, i
        cdef const unsigned char* text
        if type(value) is str:
            text = <const unsigned char*>PyUnicode_AsUTF8AndSize(value, &size)
            for i in range(size):
                if text[i] < 32 or text[i] == b'"' or text[i] == b"\\":
                    break
            else:
                self.raw(b'"')
                self.add(<const char*>text, size)
                return self.raw(b'"')
        cdef bytes escaped = str(value).encode() if type(value) is int else dumps(value)
        return self.add(escaped, len(escaped))

    cdef int identity(self, record) except -1:
        """A record's source and id, with no braces."""
        self.raw(b'"source":')
        self.value(record[0])
        self.raw(b',"id":')
        return self.value(record[1])

    cdef int identities(self, records) except -1:
        self.raw(b"[")
        for record in records:
            self.raw(b"{")
            self.identity(record)
            self.raw(b"},")
        return self.close(b"]")

    cdef int fields(self, dict fields) except -1:
        self.raw(b"{")
        for name, value in fields.items():
            self.value(name)
            self.raw(b":")
            self.value(value)
            self.raw(b",")
        return self.close(b"}")

    cdef bytes done(self):
        return self.data[: self.size]
