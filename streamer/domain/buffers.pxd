# Raw memory for the kernels. Cython's typed memoryviews would triple the time that they take to build.
#
# `int64s` and its kin return an array's memory, once they have checked that it holds exactly
# `count` items of that type, in a row and in this machine's byte order. Keep the array alive.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer
from cpython.mem cimport PyMem_Calloc, PyMem_Realloc
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport strchr, strlen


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


cdef inline int32_t* int32s(object array, Py_ssize_t count) except NULL:
    return <int32_t*>_numbers(array, count, "int32", b"il", 4)


cdef inline uint32_t* uint32s(object array, Py_ssize_t count) except NULL:
    return <uint32_t*>_numbers(array, count, "uint32", b"IL", 4)


cdef inline int64_t* int64s(object array, Py_ssize_t count) except NULL:
    return <int64_t*>_numbers(array, count, "int64", b"lq", 8)


cdef inline double* doubles(object array, Py_ssize_t count) except NULL:
    return <double*>_numbers(array, count, "float64", b"d", 8)


cdef inline void* structs(object array, object dtype, Py_ssize_t count) except NULL:
    """For a numpy array whose `dtype` mirrors a C struct."""
    cdef Py_buffer view
    if array.dtype != dtype:
        raise TypeError(f"expected an array of {dtype}, not of {array.dtype}")
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    return _released(&view, count)


cdef inline void* _numbers(
    object array, Py_ssize_t count, str name, const char* codes, Py_ssize_t size
) except NULL:
    """`codes` are the letters of the `struct` module that may stand for the type."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    # A longer format has a prefix, which marks a foreign byte order or unaligned items.
    if view.itemsize != size or strlen(view.format) != 1 or not strchr(codes, view.format[0]):
        given = view.format.decode()
        PyBuffer_Release(&view)
        raise TypeError(f"expected an array of {name}, not one of the format {given!r}")
    return _released(&view, count)


cdef inline void* _released(Py_buffer* view, Py_ssize_t count) except NULL:
    cdef void* start = view.buf
    cdef Py_ssize_t held = view.len // view.itemsize
    PyBuffer_Release(view)
    if held != count:
        raise ValueError(f"expected an array of {count} items, not of {held}")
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
