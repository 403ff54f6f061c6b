"""What pairs of nodes gain by being together, kept for the length of one greedy run."""

cimport cython
from cpython.mem cimport PyMem_Free
from libc.stdint cimport INT32_MIN, int32_t, int64_t, uint64_t

from streamer.domain.buffers cimport resized, zeros

from streamer.domain import weights as scale

FORBIDDEN = -(2**100)

cdef int64_t APART = scale.APART, CERTAIN = scale.CERTAIN


cdef struct Slot:
    # The numbers of the two nodes, the lower first. Numbers start at 1, so 0 is a free slot.
    int32_t low, high
    # INT32_MIN for a pair that must stay apart.
    int32_t gain


@cython.final
cdef class PairGains:
    """A hash table with open addressing, never more than half full."""

    cdef object weigh
    cdef dict numbers
    cdef Slot* slots
    cdef Py_ssize_t capacity, used
    # The numbers of the sample at hand.
    cdef int32_t* sample

    def __cinit__(self, weigh):
        """`weigh` gives the weights of a list of pairs."""
        self.weigh, self.numbers, self.capacity = weigh, {}, 256
        self.slots = <Slot*>zeros(self.capacity, sizeof(Slot))

    def __dealloc__(self):
        PyMem_Free(self.slots)
        PyMem_Free(self.sample)

    def fetch(self, wanted):
        """Weigh, in one call, each of some nodes against each of a sample, unless that was done."""
        cdef list missing = [], sample
        cdef Py_ssize_t place
        cdef int32_t number
        cdef int64_t weight
        cdef Slot* slot
        for nodes, sample in wanted:
            self._take(sample)
            for node in nodes:
                number = self._number(node)
                for place in range(len(sample)):
                    if self._claim(number, self.sample[place]):
                        other = sample[place]
                        missing.append((node, other) if node < other else (other, node))
        if missing:
            for (node, other), weight in zip(missing, self.weigh(missing)):
                slot = self._slot(self.numbers[node], self.numbers[other])
                slot.gain = INT32_MIN if weight == APART else 2 * weight - CERTAIN

    def totals(self, nodes, list sample not None, list sizes not None):
        """For each node, its gains with the sample's records. They must have been fetched."""
        cdef list totals = []
        cdef Py_ssize_t place
        cdef int32_t number
        cdef int64_t total, forbidden
        cdef Slot* slot
        self._take(sample)
        for node in nodes:
            number, total, forbidden = self._number(node), 0, 0
            for place in range(len(sample)):
                if number == self.sample[place]:
                    continue
                slot = self._slot(number, self.sample[place])
                if not slot.low:
                    raise KeyError((node, sample[place]))
                if slot.gain == INT32_MIN:
                    forbidden += <int64_t>sizes[place]
                else:
                    total += slot.gain * <int64_t>sizes[place]
            totals.append(total + FORBIDDEN * forbidden if forbidden else total)
        return totals

    cdef int32_t _number(self, node) except -1:
        return self.numbers.setdefault(node, len(self.numbers) + 1)

    cdef int _take(self, list sample) except -1:
        cdef Py_ssize_t place
        self.sample = <int32_t*>resized(self.sample, len(sample) * sizeof(int32_t))
        for place in range(len(sample)):
            self.sample[place] = self._number(sample[place])
        return 0

    cdef Slot* _slot(self, int32_t one, int32_t other) noexcept:
        """The pair's, or the free one that it would take."""
        cdef int32_t low = min(one, other), high = max(one, other)
        cdef uint64_t at = (<uint64_t>low << 32 | <uint64_t>high) * 0x9E3779B97F4A7C15ULL >> 32
        cdef Slot* slot = self.slots + (at & (self.capacity - 1))
        while slot.low and (slot.low != low or slot.high != high):
            at += 1
            slot = self.slots + (at & (self.capacity - 1))
        return slot

    cdef int _claim(self, int32_t one, int32_t other) except -1:
        """Give a pair of two nodes its slot. Returns whether it had none."""
        cdef Slot* slot = self._slot(one, other)
        if slot.low or one == other:
            return False
        slot.low, slot.high = min(one, other), max(one, other)
        self.used += 1
        if 2 * self.used > self.capacity:
            self._grow()
        return True

    cdef int _grow(self) except -1:
        cdef Slot* old = self.slots
        cdef Py_ssize_t place, count = self.capacity
        self.slots = <Slot*>zeros(2 * count, sizeof(Slot))
        self.capacity = 2 * count
        for place in range(count):
            if old[place].low:
                self._slot(old[place].low, old[place].high)[0] = old[place]
        PyMem_Free(old)
        return 0
