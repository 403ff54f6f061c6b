"""Writes commands in RESP, Redis's protocol. redis-py takes a microsecond for each argument.

A command is a line `*COUNT`, and then for each argument a line `$LENGTH` and a line of its bytes.
Every line ends with CRLF. The size is worked out first, so that there is one allocation.
"""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.string cimport memcpy

cdef enum:
    CRLF_BYTES = 2


cdef class Packer:
    def pack(self, command, *arguments):
        cdef list parts = _encoded(command).split()
        cdef Py_ssize_t size, length
        for argument in arguments:
            parts.append(argument if type(argument) is bytes else _encoded(argument))
        size = _header(NULL, 0, len(parts))
        for part in parts:
            size += _header(NULL, 0, len(<bytes>part)) + len(<bytes>part) + CRLF_BYTES
        cdef bytes packed = PyBytes_FromStringAndSize(NULL, size)
        cdef char* at = packed
        at += _header(at, c"*", len(parts))
        for part in parts:
            length = len(<bytes>part)
            at += _header(at, c"$", length)
            memcpy(at, <char*><bytes>part, length)
            memcpy(at + length, b"\r\n", CRLF_BYTES)
            at += length + CRLF_BYTES
        return [packed]


cdef bytes _encoded(value):
    if isinstance(value, str):
        return value.encode()
    if type(value) in (int, float):
        return repr(value).encode()
    return memoryview(value).tobytes()


cdef inline Py_ssize_t _header(char* at, char kind, Py_ssize_t number) noexcept:
    """Write a line that holds a number, unless `at` is NULL, and return its length."""
    cdef Py_ssize_t place
    cdef Py_ssize_t digits = 1
    cdef Py_ssize_t rest = number
    while rest > 9:
        digits += 1
        rest //= 10
    if at:
        at[0] = kind
        for place in range(digits, 0, -1):
            at[place] = c"0" + number % 10
            number //= 10
        memcpy(at + 1 + digits, b"\r\n", CRLF_BYTES)
    return 1 + digits + CRLF_BYTES


def stored_and_deleted(changes):
    """The keys and values to store, in turn, and the keys to delete."""
    cdef list stored = []
    cdef list deleted = []
    for key, value in changes.items():
        if value is None:
            deleted.append(key)
        else:
            stored.append(key)
            stored.append(value)
    return stored, deleted
