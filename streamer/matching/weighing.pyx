"""Adds up a pair's evidence from the tables that `evidence.py` makes of a model."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport abs

from streamer.domain.buffers cimport items
from streamer.matching.comparer cimport Comparer, Found
from streamer.matching.prepared cimport KEY, SOURCE, Prepared, same_text

import math

import numpy as np

from streamer.domain.weights import APART, CERTAIN
from streamer.matching.comparer import FOUND
from streamer.matching.rarity import BIT

cdef enum:
    UNIT = 64
    LOWEST = -21 * UNIT
    HIGHEST = 200 * UNIT
    # Past this many bits the doubt shrinks slowly, so that millionths still rank two rivals.
    SURE = 7
    VOUCHES = 8 * UNIT
    MOST_ALTERNATIVES = 8

assert BIT == UNIT
cdef int32_t WEIGHT[HIGHEST - LOWEST + 1]
# What is lost from the lesser of two log odds when both alternatives are possible.
cdef int32_t EITHER[8 * UNIT]


cdef _probability(bits):
    if bits <= SURE:
        return 1 / (1 + math.pow(2, -bits))
    return 1 - (SURE / bits) ** 2 / (1 + math.pow(2, SURE))


WEIGHT[:] = [round(CERTAIN * _probability(n / BIT)) for n in range(LOWEST, HIGHEST + 1)]
EITHER[:] = [round(BIT * math.log2(1 + math.pow(2, -n / BIT))) for n in range(8 * BIT)]


cdef inline int32_t _either(int32_t gap) noexcept:
    return EITHER[min(abs(gap), 8 * UNIT - 1)]


cdef struct Weighed:
    # Given back when a person may have moved: one event, not many wrong fields.
    int32_t relief
    # The log odds of a match against unrelated records, then against each lookalike.
    int32_t against[MOST_ALTERNATIVES]


@cython.final
cdef class Weigher:
    cdef object tables
    cdef int columns, width, kinds
    cdef int32_t moved
    cdef int32_t *priors
    cdef int32_t *base
    cdef int32_t *slope
    cdef int32_t *own
    cdef int32_t *keeps
    cdef int32_t *typical
    cdef int32_t *last
    cdef int32_t *home
    cdef int32_t *personal

    def __init__(self, tables):
        self.tables, self.moved = tables, tables.moved
        self.columns, self.width, self.kinds = tables.own.shape
        assert self.kinds < MOST_ALTERNATIVES
        self.priors = <int32_t*>items(tables.priors, 4, 1 + self.kinds)
        self.base = <int32_t*>items(tables.base, 4, self.columns * self.width)
        self.slope = <int32_t*>items(tables.slope, 4, self.columns * self.width)
        self.own = <int32_t*>items(tables.own, 4, self.columns * self.width * self.kinds)
        self.keeps = <int32_t*>items(tables.keeps, 4, self.columns * self.kinds)
        self.typical = <int32_t*>items(tables.typical, 4, self.columns)
        self.last = <int32_t*>items(tables.last, 4, self.columns)
        self.home = <int32_t*>items(tables.home, 4, self.columns)
        self.personal = <int32_t*>items(tables.personal, 4, self.columns)

    cdef inline int32_t _evidence(self, int index, Found found) noexcept:
        cdef int cell = index * self.width + found.level
        cdef int32_t slope = self.slope[cell], surprise = found.rarity - self.typical[index]
        cdef int32_t evidence = self.base[cell] + (slope * surprise >> 4) + found.nudge
        if slope > 0 and found.level <= self.last[index]:
            # Near agreement never counts for more than exact agreement on the same value would.
            return min(evidence, max(self.base[index * self.width + 1] + surprise, 0))
        return evidence

    cdef void _weigh(self, Found* found, Weighed* weighed) noexcept:
        cdef int index, kind, cell
        cdef int32_t evidence, kept, moved = self.moved
        cdef int32_t against[MOST_ALTERNATIVES]
        cdef bint vouched = False
        for kind in range(1 + self.kinds):
            against[kind] = self.priors[kind]
        for index in range(self.columns):
            evidence = self._evidence(index, found[index])
            cell = index * self.width + found[index].level
            kept = evidence if self.slope[cell] > 0 else found[index].nudge
            against[0] += evidence
            for kind in range(self.kinds):
                against[1 + kind] += self.own[cell * self.kinds + kind]
                against[1 + kind] += kept * self.keeps[index * self.kinds + kind]
            moved -= evidence * self.home[index]
            # Only something of the person's own, such as a birth date, shows that it is still them.
            if self.personal[index] and evidence > VOUCHES:
                vouched = True
        weighed.relief = max(moved, 0) + _either(moved) if vouched else 0
        for kind in range(1 + self.kinds):
            weighed.against[kind] = against[kind] + weighed.relief

    cdef inline int32_t _odds(self, Weighed* weighed) noexcept:
        cdef int32_t unrelated = weighed.against[0], odds = unrelated
        cdef int kind
        for kind in range(1, 1 + self.kinds):
            odds = min(odds, weighed.against[kind]) - _either(odds - weighed.against[kind])
        # Among clear matches, evidence that a lookalike would share too still breaks ties.
        return odds + min((unrelated - odds) >> 3, max(odds - 4 * UNIT, 0))

    def evidence(self, found):
        """Each column's evidence in one pair, for a match rather than two unrelated records."""
        cdef Found* row = <Found*>items(found, sizeof(Found), self.columns)
        return [self._evidence(index, row[index]) for index in range(self.columns)]

    def weigh(self, found):
        """For compared pairs: the odds against all alternatives, the relief, and against each."""
        cdef Py_ssize_t pair, pairs = len(found)
        cdef int kind
        cdef Weighed weighed
        result = np.empty((3 + self.kinds, pairs), np.int32)
        cdef int32_t* out = <int32_t*>items(result, 4, result.size)
        cdef Found* rows = <Found*>items(found, sizeof(Found), pairs * self.columns)
        for pair in range(pairs):
            self._weigh(rows + pair * self.columns, &weighed)
            out[pair], out[pairs + pair] = self._odds(&weighed), weighed.relief
            for kind in range(1 + self.kinds):
                out[(2 + kind) * pairs + pair] = weighed.against[kind]
        return result[0], result[1], result[2:]

    def score(self, Comparer comparer not None, list prepared not None, left, right):
        """The weight of each pair. A shared source, and else two trusted keys, decide alone."""
        cdef Py_ssize_t pair, pairs = len(left)
        cdef int64_t apart = APART, certain = CERTAIN
        cdef Weighed weighed
        cdef Prepared a, b
        weights, row = np.zeros(pairs, np.int64), np.empty(comparer.count, FOUND)
        left, right = np.ascontiguousarray(left, np.int64), np.ascontiguousarray(right, np.int64)
        cdef int64_t* ones = <int64_t*>items(left, 8, pairs)
        cdef int64_t* others = <int64_t*>items(right, 8, pairs)
        cdef int64_t* out = <int64_t*>items(weights, 8, pairs)
        cdef Found* found = <Found*>items(row, sizeof(Found), self.columns)
        for pair in range(pairs):
            a = comparer.preparer.checked(prepared[ones[pair]])
            b = comparer.preparer.checked(prepared[others[pair]])
            if a.cells[SOURCE].text.length and same_text(a.cells + SOURCE, b.cells + SOURCE):
                out[pair] = apart
            elif a.cells[KEY].text.length and b.cells[KEY].text.length:
                out[pair] = certain if same_text(a.cells + KEY, b.cells + KEY) else apart
            elif self.columns:
                comparer.grade(a, b, found)
                self._weigh(found, &weighed)
                out[pair] = WEIGHT[min(max(self._odds(&weighed), LOWEST), HIGHEST) - LOWEST]
        return weights
