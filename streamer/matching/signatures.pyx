"""Compares texts by their words, weighted by rarity, with a few operations on bits.

A text's *signature* is a Bloom filter in which each word sets as many bits as it has weight. The
bits come from the word's three-letter fragments, so a misspelt word keeps some of them. The size
of a union is estimated from its bits, as in Swamidass and Baldi, "Mathematical correction for
fingerprint similarity measures to improve chemical retrieval".
"""

cimport cython

from streamer.domain.hashes cimport hash_bytes, hash_text

import math

cdef enum:
    RARE = 12
    MOST_FRAGMENTS = 128

RARE_WORD = RARE
# How much of a word is forgiven when the other record has it in another field.
cdef double FORGIVEN = 0.8
cdef double SIZE[BITS + 1]
cdef uint32_t CRC[256]


cdef _fill_tables():
    cdef uint32_t remainder
    for count in range(BITS + 1):
        SIZE[count] = round(-BITS * math.log(1 - count / <double>(BITS + 1)), 2)
    for byte in range(256):
        remainder = byte
        for _ in range(8):
            remainder = remainder >> 1 ^ (0xEDB88320U if remainder & 1 else 0U)
        CRC[byte] = remainder


_fill_tables()


@cython.final
cdef class Signer:
    """Makes signatures, given the `learned` weights of common words, by digest.

    The `light` words weigh no more than is said there, whatever was learned.
    """

    def __init__(self, learned, light):
        self.learned = Digests(learned)
        self.light = HashTable()
        for word, weight in light.items():
            self.light.setdefault(hash_text(word), weight)

    cdef int weight(self, uint64_t word) noexcept:
        return min(self.learned.get(word, RARE), self.light.get(word, RARE))

    cdef void sign(self, Spelling text, Signature* signature) noexcept:
        cdef uint32_t hashes[MOST_FRAGMENTS]
        cdef uint32_t one, bit
        cdef Spelling word
        cdef int i, count, weight
        while next_word(&text, &word):
            count = _fragments(word, hashes)
            weight = self.weight(hash_bytes(word.at, word.length))
            for i in range(word.length):
                if word.at[i] >= 0x80:
                    # A script without spaces makes one word of a whole phrase.
                    weight = max(weight, count)
            for i in range(weight):
                one = hashes[i % count]
                bit = (one + <uint32_t>(i // count) * (one >> 10 | 1)) % BITS
                signature.limbs[bit // 64] |= 1ULL << bit % 64
        signature.size = _size_of_union(signature, signature)


cdef inline uint32_t _crc(uint32_t state, unsigned char byte) noexcept:
    return CRC[(state ^ byte) & 0xFF] ^ state >> 8


cdef uint32_t checksum(Spelling text) noexcept:
    """CRC-32."""
    cdef uint32_t state = 0xFFFFFFFFU
    cdef int i
    for i in range(text.length):
        state = _crc(state, text.at[i])
    return ~state


cdef inline int _next_letter(Spelling word, int at) noexcept:
    at += 1
    while at < word.length and word.at[at] & 0xC0 == 0x80:
        at += 1
    return at


cdef int _fragments(Spelling word, uint32_t* hashes) noexcept:
    """The distinct checksums of each letter with its neighbours, in order. A space pads each end."""
    cdef int i, place, count = 0, previous = 0, letter = 0, following
    cdef uint32_t state
    while letter < word.length and count < MOST_FRAGMENTS:
        following = _next_letter(word, letter)
        state = 0xFFFFFFFFU if letter else _crc(0xFFFFFFFFU, c" ")
        for i in range(previous, min(_next_letter(word, following), word.length)):
            state = _crc(state, word.at[i])
        state = ~(state if following < word.length else _crc(state, c" "))
        previous, letter, place = letter, following, count
        while place and hashes[place - 1] > state:
            place -= 1
        if not place or hashes[place - 1] != state:
            for i in range(count, place, -1):
                hashes[i] = hashes[i - 1]
            hashes[place] = state
            count += 1
    return count


cdef inline double _size_of_union(Signature* one, Signature* other) noexcept:
    cdef uint64_t limb, bytewise = 0
    cdef int i
    for i in range(LIMBS):
        limb = one.limbs[i] | other.limbs[i]
        limb -= limb >> 1 & 0x5555555555555555ULL
        limb = (limb & 0x3333333333333333ULL) + (limb >> 2 & 0x3333333333333333ULL)
        bytewise += (limb + (limb >> 4)) & 0x0F0F0F0F0F0F0F0FULL
    bytewise = (bytewise & 0x00FF00FF00FF00FFULL) + (bytewise >> 8 & 0x00FF00FF00FF00FFULL)
    return SIZE[bytewise * 0x0001000100010001ULL >> 48]


cdef void unite(Signature* whole, Signature* part) noexcept:
    cdef int i
    for i in range(LIMBS):
        whole.limbs[i] |= part.limbs[i]
    whole.size = _size_of_union(whole, whole)


cdef double within(Signature* part, Signature* whole) noexcept:
    """The weight of the words of `part` that `whole` has too."""
    return max(part.size + whole.size - _size_of_union(part, whole), 0)


cdef double shared(
    Signature* left, Signature* right, Signature* all_left, Signature* all_right
) noexcept:
    """The share of words in common, from 0 to 1, given all of each record's words or NULL."""
    cdef double one = left.size, other = right.size, both = within(left, right)
    if all_left:
        one -= FORGIVEN * min(max(within(left, all_right) - both, 0), one - both)
        other -= FORGIVEN * min(max(within(right, all_left) - both, 0), other - both)
    # Leaning on the shorter text forgives added words more than changed ones.
    return both * (0.6 / max(min(one, other), 1) + 0.4 / max(one, other, 1))
