from libc.stdint cimport uint32_t, uint64_t

from streamer.domain.hashes cimport HashTable
from streamer.matching.digests cimport Digests

cdef enum:
    BITS = 1024
    LIMBS = BITS // 64


cdef struct Spelling:
    # UTF-8
    const unsigned char* at
    int length


cdef struct Signature:
    uint64_t limbs[LIMBS]
    double size


cdef class Signer:
    cdef Digests learned
    cdef HashTable light

    cdef int weight(self, uint64_t word) noexcept
    cdef void sign(self, Spelling text, Signature* signature) noexcept


cdef uint32_t checksum(Spelling text) noexcept
cdef void unite(Signature* whole, Signature* part) noexcept
cdef double within(Signature* part, Signature* whole) noexcept
cdef double shared(Signature* left, Signature* right, Signature* all_left, Signature* all_right) noexcept


cdef inline bint _parts_words(unsigned char byte) noexcept:
    return byte == c" " or byte == c";"


cdef inline bint next_word(Spelling* rest, Spelling* word) noexcept:
    while rest.length and _parts_words(rest.at[0]):
        rest[0] = Spelling(rest.at + 1, rest.length - 1)
    word[0] = Spelling(rest.at, 0)
    while word.length < rest.length and not _parts_words(rest.at[word.length]):
        word.length += 1
    rest[0] = Spelling(rest.at + word.length, rest.length - word.length)
    return word.length > 0
