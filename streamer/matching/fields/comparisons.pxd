from streamer.domain.hashes cimport HashTable
from streamer.matching.distances cimport Text

ctypedef int (*Rule)(Compare, Text, Text) except -1


cdef class Compare:
    cdef Rule rule
    cdef object function
    cdef HashTable known
