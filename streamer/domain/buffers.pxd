# Raw memory for the kernels. Cython's typed memoryviews would triple the time that they take to build.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.mem cimport PyMem_Calloc, PyMem_Realloc


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define streamer_prefetch(at) __builtin_prefetch(at)
    #else
    #define streamer_prefetch(at) ((void)(at))
    #endif
    """
    # A hint, which is safe with any address.
    void prefetch "streamer_prefetch"(const void* at) noexcept


cdef inline void* items(object array, Py_ssize_t size, Py_ssize_t count) except NULL:
    """An array's memory, checked to hold `count` items of `size` bytes. Keep the array alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* start = view.buf
    cdef bint fits = view.itemsize == size and view.len == size * count
    PyBuffer_Release(&view)
    if not fits:
        raise ValueError(f"expected an array of {count} items of {size} bytes")
    return start


cdef inline void* zeros(Py_ssize_t count, Py_ssize_t size) except NULL:
    cdef void* start = PyMem_Calloc(count + 1, size)
    if start == NULL:
        raise MemoryError
    return start


cdef inline void* resized(void* start, Py_ssize_t size) except NULL:
    start = PyMem_Realloc(start, size + 1)
    if start == NULL:
        raise MemoryError
    return start
