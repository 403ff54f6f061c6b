"""Applies a `Correction` to a pair's odds. `correction.py` says what one holds."""

cimport cython
from cpython.mem cimport PyMem_Free
from libc.string cimport memset

from streamer.domain.buffers cimport zeros
from streamer.domain.hashes cimport hash_bytes, hash_pair
from streamer.matching.distances cimport Text
from streamer.matching.prepared cimport Cell

from streamer.matching.rarity import BIT

cdef enum:
    UNIT = 64
    PER_COLUMN = 3
    # Odds and evidence beyond this are as good as certain, and would swamp the other measures.
    MOST = 16 * UNIT
    # A measure's weight is counted in 1/1024ths.
    WEIGHT_SHIFT = 10
    # The least log odds, for or against, of a pair that the answers settle.
    ANSWERED = 7 * UNIT
    # Of a value's characters, so many count.
    LONGEST = 100
    LIMBS = 16

assert BIT == UNIT
# What is measured in each column. The model's own odds come before them all.
MEASURES = ("evidence", "letters of the shorter", "letters of the longer")
WEIGHT_UNIT = 1 << WEIGHT_SHIFT


cdef struct Trigrams:
    uint64_t limbs[LIMBS]
    int count


cdef inline int _trigram(Text text, int at) noexcept:
    """A hash of a letter with its neighbours, to choose one of a set's bits."""
    cdef uint64_t letters = text.at[at]
    if at > 0:
        letters |= <uint64_t>text.at[at - 1] << 21
    if at + 1 < text.length:
        letters |= <uint64_t>text.at[at + 1] << 42
    return letters * 0x9E3779B97F4A7C15ULL >> 54


cdef inline int _collect(Text text, Trigrams* own, Trigrams* other) noexcept:
    """Fill in a text's trigrams, and count those that `other` has too."""
    cdef int at, bit, is_new, shared = 0
    for at in range(min(text.length, LONGEST)):
        bit = _trigram(text, at)
        is_new = ~own.limbs[bit >> 6] >> (bit & 63) & 1
        own.count += is_new
        shared += is_new & other.limbs[bit >> 6] >> (bit & 63)
        own.limbs[bit >> 6] |= 1ULL << (bit & 63)
    return shared


cdef inline void _overlap(Cell* one, Cell* other, int32_t* shares) noexcept:
    """The shared trigrams, as a share of the shorter value's and of the longer's."""
    cdef Trigrams sets[2]
    shares[0] = shares[1] = 0
    if not (one.value.length and other.value.length):
        return
    if one.hash == other.hash:
        shares[0] = shares[1] = UNIT
        return
    memset(sets, 0, sizeof(sets))
    _collect(one.value, &sets[0], &sets[1])
    cdef int shared = _collect(other.value, &sets[1], &sets[0])
    shares[0] = UNIT * shared // min(sets[0].count, sets[1].count)
    shares[1] = UNIT * shared // max(sets[0].count, sets[1].count)


cdef void measure(Prepared a, Prepared b, int32_t* evidence, int32_t odds, int32_t* measures) noexcept:
    cdef int index
    cdef int32_t* own
    measures[0] = min(max(odds, -MOST), MOST)
    for index in range(a.columns):
        own = measures + 1 + PER_COLUMN * index
        own[0] = min(max(evidence[index], -MOST), MOST)
        _overlap(a.cells + index, b.cells + index, own + 1)


cpdef uint64_t fingerprint(Prepared record) noexcept:
    """A hash of all of a record's cleaned values."""
    return hash_bytes(record.profile, len(record.profile))


@cython.final
cdef class Corrector:
    def __init__(self, bias, by_level, by_measure, entities):
        """`by_level` has a row for each column. `entities` numbers fingerprints, from 1."""
        self.bias = bias
        self.columns, self.width = by_level.shape
        assert len(by_measure) == 1 + PER_COLUMN * self.columns
        self.by_level = <int32_t*>zeros(by_level.size, sizeof(int32_t))
        self.by_measure = <int32_t*>zeros(len(by_measure), sizeof(int32_t))
        self.measures = <int32_t*>zeros(len(by_measure), sizeof(int32_t))
        for place, weight in enumerate(by_level.ravel().tolist()):
            self.by_level[place] = weight
        for place, weight in enumerate(by_measure.tolist()):
            self.by_measure[place] = weight
        self.entities = HashTable()
        for known, entity in entities.items():
            self.entities.setdefault(hash_pair(known, 0), entity)

    def __dealloc__(self):
        PyMem_Free(self.by_level)
        PyMem_Free(self.by_measure)
        PyMem_Free(self.measures)

    cdef int32_t corrected(
        self, Prepared a, Prepared b, Found* found, int32_t* evidence, int32_t odds
    ) noexcept:
        """The log odds of a pair to which the model gives `odds`."""
        cdef int place
        cdef int64_t weighed = 0
        cdef int32_t total = odds + self.bias
        measure(a, b, evidence, odds, self.measures)
        for place in range(1 + PER_COLUMN * self.columns):
            weighed += <int64_t>self.by_measure[place] * self.measures[place]
        for place in range(self.columns):
            total += self.by_level[place * self.width + found[place].level]
        total += <int32_t>(weighed >> WEIGHT_SHIFT)
        cdef int verdict = self.verdict(a, b)
        if verdict > 0:
            return max(total, ANSWERED)
        return min(total, -ANSWERED) if verdict else total

    cpdef int entity(self, Prepared record) noexcept:
        """The number of the entity that the answers put a record in, or 0."""
        return self.entities.get(hash_pair(fingerprint(record), 0), 0)

    cpdef int verdict(self, Prepared a, Prepared b) noexcept:
        """1 if the answers put two records in one entity, -1 if in two, and else 0."""
        cdef int one = self.entity(a)
        cdef int other = self.entity(b) if one else 0
        if not other:
            return 0
        return 1 if one == other else -1
