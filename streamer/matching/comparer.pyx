"""Finds the level at which two records agree in each column."""

cimport cython
from cpython.mem cimport PyMem_Free
from libc.math cimport rint
from libc.stdint cimport int64_t

from streamer.domain.buffers cimport int64s, structs, zeros
from streamer.matching.distances cimport (
    Text, after, before, equal, is_digit, precedes, shorter, within_edits, within_indels,
)
from streamer.matching.fields.comparisons cimport Compare
from streamer.matching.prepared cimport Cell, foresee
from streamer.matching.signatures cimport Signature, Signer, shared, within

import numpy as np

from streamer.matching.columns import swappable
from streamer.matching.fields.prose import WORD_SHARES
from streamer.matching.rarity import BIT, LIGHT_WORDS, value_rarities

cdef enum:
    EXACT = 1
    RANKS = 6
    MISSPELT = RANKS + 2

cdef double SHARES[RANKS]
SHARES[:] = WORD_SHARES
# Within a level, more words in common count a little, so that the better of two rivals wins.
cdef double NUDGE_PER_SHARE = 8 * BIT


@cython.final
cdef class Comparer:
    def __init__(self, columns, model):
        self.columns, self.count = columns, len(columns)
        self.worded = [i for i, column in enumerate(columns) if column.type.compare is None]
        rarities = [value_rarities(column, model) for column in columns]
        self.preparer = Preparer(rarities, self.worded, Signer(model.words, LIGHT_WORDS))
        self.swaps, self.rules = swappable(columns, model), []
        self.plans = <Plan*>zeros(self.count, sizeof(Plan))
        for index, column in enumerate(columns):
            kind, rule = column.type, column.type.compare
            place = -1 if rule else self.worded.index(index)
            self.plans[index] = Plan(len(kind.levels), place, kind.role == "company")
            self.rules.append(rule if isinstance(rule, Compare) else Compare(rule))

    def __dealloc__(self):
        PyMem_Free(self.plans)

    def compare(self, list prepared not None, left, right):
        """A `Found` for each pair and column."""
        cdef Py_ssize_t i, pairs = len(left)
        found = np.zeros((pairs, self.count), FOUND)
        left, right = np.ascontiguousarray(left, np.int64), np.ascontiguousarray(right, np.int64)
        cdef int64_t* ones = int64s(left, pairs)
        cdef int64_t* others = int64s(right, pairs)
        cdef Found* rows = <Found*>structs(found, FOUND, pairs * self.count)
        for i in range(pairs):
            foresee(prepared, ones + i, pairs - i)
            foresee(prepared, others + i, pairs - i)
            self.grade(
                self.preparer.checked(prepared[ones[i]]),
                self.preparer.checked(prepared[others[i]]),
                rows + i * self.count,
            )
        return found

    cdef int grade(self, Prepared a, Prepared b, Found* found) except -1:
        cdef int index, first, second
        cdef Cell* one
        cdef Cell* other
        cdef Plan* plan
        for index in range(self.count):
            one, other, plan = &a.cells[index], &b.cells[index], &self.plans[index]
            found[index] = Found(EXACT, min(one.rarity, other.rarity), 0)
            if not found[index].rarity:
                found[index].level = 0
                if one.rarity != other.rarity and plan.place >= 0 and self.preparer.words > 1:
                    _find_elsewhere(self.preparer, plan, index, a, b, &found[index])
            elif one.hash == other.hash and equal(one.value, other.value):
                pass
            elif plan.place < 0:
                found[index].level = _by_value(<Compare>self.rules[index], plan, one, other)
            else:
                _by_words(self.preparer, plan, index, a, b, &found[index])
        for first, second in self.swaps:
            _find_swap(self.plans, first, second, a, b, found)
        return 0


FOUND = np.dtype([("level", np.int8), ("rarity", np.int16), ("nudge", np.int16)], align=True)


cdef inline int _in_order(Compare compare, Text a, Text b) except -1:
    """Putting each pair in order makes every type's comparison symmetric."""
    return EXACT + (compare.rule(compare, a, b) if precedes(a, b) else compare.rule(compare, b, a))


cdef inline int _by_value(Compare compare, Plan* plan, Cell* one, Cell* other) except -1:
    """Two lists agree as well as their closest items do."""
    if not (one.listed or other.listed):
        return min(_in_order(compare, one.value, other.value), plan.different)
    cdef int i = 0, j, best = plan.different
    cdef Text a, b
    while i < one.value.length:
        a, j = before(after(one.value, i), c";"), 0
        while j < other.value.length:
            b = before(after(other.value, j), c";")
            best = min(best, EXACT if equal(a, b) else _in_order(compare, a, b))
            j += b.length + 1
        i += a.length + 1
    return best


cdef int _by_words(
    Preparer preparer, Plan* plan, int index, Prepared a, Prepared b, Found* found
) except -1:
    cdef Signature* ours = preparer.signatures(a)
    cdef Signature* theirs = preparer.signatures(b)
    cdef Text one = a.cells[index].value, other = b.cells[index].value
    cdef int rank = 0, words = preparer.words
    cdef double share = shared(
        ours + plan.place, theirs + plan.place, ours + words if words > 1 else NULL, theirs + words
    )
    while rank < RANKS and SHARES[rank] > share:
        rank += 1
    if rank == RANKS:
        found.level = plan.different
    else:
        share -= ((SHARES[rank - 1] if rank else 1) + SHARES[rank]) / 2
        found.level, found.nudge = EXACT + 1 + rank, <int16_t>rint(share * NUDGE_PER_SHARE)
    if (
        rank > 1
        and within_indels(one, other, 12 * (one.length + other.length) // 100)
        # A long word such as "Consulting" makes any two short names look close.
        and (not plan.company or within_edits(one, other, 2))
    ):
        found.level, found.nudge = MISSPELT, 0
    if plan.company and found.level <= MISSPELT and _renumbered(one, other):
        found.level, found.nudge = plan.different, 0
    return 0


cdef bint _renumbered(Text a, Text b) noexcept:
    """Whether two names differ only in a number, as "Harbour Fund 1" and "Harbour Fund 2" do."""
    cdef int i = 0, j = 0
    while i < a.length and j < b.length:
        if is_digit(a.at[i]) and is_digit(b.at[j]):
            while i < a.length and is_digit(a.at[i]):
                i += 1
            while j < b.length and is_digit(b.at[j]):
                j += 1
        elif a.at[i] == b.at[j]:
            i, j = i + 1, j + 1
        else:
            return False
    return i == a.length and j == b.length


cdef int _find_elsewhere(
    Preparer preparer, Plan* plan, int index, Prepared a, Prepared b, Found* found
) except -1:
    """Where one record lacks a value, look for the other's among all its words."""
    if not a.cells[index].rarity:
        a, b = b, a
    cdef Signature* words = preparer.signatures(a) + plan.place
    cdef Signature* everything = preparer.signatures(b) + preparer.words
    if words.size >= 8 and within(words, everything) >= 0.8 * words.size:
        found.level, found.rarity = plan.different + 2, a.cells[index].rarity
    return 0


cdef inline int _crosswise(Cell* one, Cell* other) noexcept:
    """The rarity of two values that are the same but for a slip, or else 0."""
    cdef int slips = shorter(one.value, other.value) > 4
    return min(one.rarity, other.rarity) if within_edits(one.value, other.value, slips) else 0


cdef void _find_swap(
    Plan* plans, int first, int second, Prepared a, Prepared b, Found* found
) noexcept:
    """Where neither column agrees, compare them crosswise. The first carries the evidence."""
    if found[first].level not in (0, plans[first].different):
        return
    if found[second].level not in (0, plans[second].different):
        return
    cdef int forth = _crosswise(&a.cells[first], &b.cells[second])
    cdef int back = _crosswise(&b.cells[first], &a.cells[second])
    if forth and back:
        found[first].level, found[second].level = plans[first].different + 1, 0
    elif forth or back:
        found[first].level = plans[first].different + 2
    if forth or back:
        found[first].rarity = max(forth, back)
