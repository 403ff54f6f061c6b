"""Adds up a pair's evidence from the tables that `evidence.py` makes of a model."""

cimport cython
from cpython.mem cimport PyMem_Free
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport abs

from streamer.domain.buffers cimport int32s, int64s, structs, zeros
from streamer.matching.comparer cimport Comparer, Found
from streamer.matching.prepared cimport KEY, SOURCE, Prepared, foresee, same_text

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
    UNBOUNDED = 1 << 30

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


# All that one level of one column adds. The lists have a fixed length and the flags are masks, so
# that summing them takes no branch: which level comes next cannot be predicted.
cdef struct Step:
    int32_t base, slope, typical
    # Near agreement never counts for more than exact agreement on the same value would.
    int32_t most
    int32_t rarity_counts, home, personal
    int32_t own[MOST_ALTERNATIVES]
    int32_t keeps[MOST_ALTERNATIVES]


cdef inline int32_t _evidence(Step* step, Found found) noexcept:
    cdef int32_t surprise = found.rarity - step.typical
    cdef int32_t evidence = step.base + (step.slope * surprise >> 4) + found.nudge
    return min(evidence, max(step.most + surprise, 0))


@cython.final
cdef class Weigher:
    cdef int columns, width, kinds
    cdef int32_t moved
    cdef int32_t priors[MOST_ALTERNATIVES]
    cdef Step* steps

    def __init__(self, tables):
        cdef Step* step
        self.moved = tables.moved
        self.columns, self.width, self.kinds = tables.own.shape
        assert self.kinds < MOST_ALTERNATIVES
        for kind, prior in enumerate(tables.priors.tolist()):
            self.priors[kind] = prior
        self.steps = <Step*>zeros(self.columns * self.width, sizeof(Step))
        for index, level in np.ndindex(self.columns, self.width):
            step = &self.steps[index * self.width + level]
            step.base, step.slope = tables.base[index, level], tables.slope[index, level]
            step.typical, step.rarity_counts = tables.typical[index], -(step.slope > 0)
            is_near = step.slope > 0 and level <= tables.last[index]
            step.most = tables.base[index, 1] if is_near else UNBOUNDED
            step.home, step.personal = -tables.home[index], -tables.personal[index]
            for kind in range(self.kinds):
                step.own[1 + kind] = tables.own[index, level, kind]
                step.keeps[1 + kind] = -tables.keeps[index, kind]

    def __dealloc__(self):
        PyMem_Free(self.steps)

    cdef inline Step* _step(self, int index, Found found) noexcept:
        return self.steps + index * self.width + found.level

    cdef void _weigh(self, Found* found, Weighed* weighed) noexcept:
        cdef int index, kind
        cdef int32_t evidence, kept, total = 0, vouched = 0, moved = self.moved
        cdef int32_t against[MOST_ALTERNATIVES]
        cdef Step* step
        for kind in range(MOST_ALTERNATIVES):
            against[kind] = self.priors[kind]
        for index in range(self.columns):
            step = self._step(index, found[index])
            evidence = _evidence(step, found[index])
            kept = evidence & step.rarity_counts | found[index].nudge & ~step.rarity_counts
            total += evidence
            for kind in range(MOST_ALTERNATIVES):
                against[kind] += step.own[kind] + (kept & step.keeps[kind])
            moved -= evidence & step.home
            # Only something of the person's own, such as a birth date, shows that it is still them.
            vouched |= step.personal & (evidence > VOUCHES)
        weighed.relief = max(moved, 0) + _either(moved) if vouched else 0
        for kind in range(MOST_ALTERNATIVES):
            weighed.against[kind] = against[kind] + weighed.relief
        weighed.against[0] += total

    cdef inline int32_t _odds(self, Weighed* weighed) noexcept:
        cdef int32_t unrelated = weighed.against[0], odds = unrelated
        cdef int kind
        for kind in range(1, 1 + self.kinds):
            odds = min(odds, weighed.against[kind]) - _either(odds - weighed.against[kind])
        # Among clear matches, evidence that a lookalike would share too still breaks ties.
        return odds + min((unrelated - odds) >> 3, max(odds - 4 * UNIT, 0))

    def evidence(self, found):
        """Each column's evidence in one pair, for a match rather than two unrelated records."""
        cdef Found* row = <Found*>structs(found, FOUND, self.columns)
        return [_evidence(self._step(index, row[index]), row[index]) for index in range(self.columns)]

    def weigh(self, found):
        """For compared pairs: the odds against all alternatives, the relief, and against each."""
        cdef Py_ssize_t pair, pairs = len(found)
        cdef int kind
        cdef Weighed weighed
        result = np.empty((3 + self.kinds, pairs), np.int32)
        cdef int32_t* out = int32s(result, result.size)
        cdef Found* rows = <Found*>structs(found, FOUND, pairs * self.columns)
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
        cdef int64_t* ones = int64s(left, pairs)
        cdef int64_t* others = int64s(right, pairs)
        cdef int64_t* out = int64s(weights, pairs)
        cdef Found* found = <Found*>structs(row, FOUND, self.columns)
        for pair in range(pairs):
            foresee(prepared, ones + pair, pairs - pair)
            foresee(prepared, others + pair, pairs - pair)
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
