from libc.stdint cimport uint64_t

from streamer.matching.distances cimport Text

ctypedef int (*Rule)(Compare, Text, Text) except -1


cdef class Compare:
    cdef Rule rule
    cdef object function


cdef Compare compiled(Rule rule, function=*)
cdef uint64_t hash_of_word(str word) except? 0
