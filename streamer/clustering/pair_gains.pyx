"""What pairs of nodes gain by being together, kept for the length of one greedy run."""

cimport cython
from cpython.mem cimport PyMem_Free
from libc.stdint cimport INT32_MIN, int32_t, int64_t, uint64_t

from streamer.domain.buffers cimport resized
from streamer.domain.hashes cimport HashTable

from streamer.domain import weights as scale

FORBIDDEN = -(2**100)

cdef int64_t APART = scale.APART, CERTAIN = scale.CERTAIN
# In place of a gain.
cdef int32_t KEPT_APART = INT32_MIN, UNWEIGHED = INT32_MIN + 1


cdef struct Member:
    int32_t number
    int64_t size


@cython.final
@cython.no_gc
cdef class Numbered:
    """Some nodes and their sizes, in the terms of the `PairGains` that numbered them."""

    cdef Member* members
    cdef Py_ssize_t count

    def __dealloc__(self):
        PyMem_Free(self.members)


cdef inline uint64_t _pair(int32_t one, int32_t other) noexcept:
    return <uint64_t>min(one, other) << 32 | max(one, other)


@cython.final
cdef class PairGains:
    """No pair is weighed twice."""

    cdef object weigh
    cdef list nodes
    cdef dict numbers
    cdef HashTable gains

    def __cinit__(self, weigh):
        """`weigh` gives the weights of a list of pairs."""
        self.weigh, self.nodes, self.numbers, self.gains = weigh, [], {}, HashTable()

    def numbered(self, nodes, dict sizes not None):
        cdef Numbered some = Numbered.__new__(Numbered)
        cdef Member member
        some.members = <Member*>resized(NULL, len(nodes) * sizeof(Member))
        for node in nodes:
            member = Member(self.numbers.setdefault(node, len(self.nodes)), sizes[node])
            if member.number == len(self.nodes):
                self.nodes.append(node)
            some.members[some.count] = member
            some.count += 1
        return some

    def fetch(self, wanted):
        """Weigh, in one call, the pairs across each two `Numbered`."""
        cdef list missing = []
        cdef Numbered ones, others
        cdef Py_ssize_t i, j, known
        cdef int32_t one, other
        cdef int64_t weight
        for ones, others in wanted:
            for i in range(ones.count):
                for j in range(others.count):
                    one, other = ones.members[i].number, others.members[j].number
                    known = self.gains.count
                    if one != other:
                        self.gains.setdefault(_pair(one, other), UNWEIGHED)
                    if self.gains.count > known:
                        missing.append((self.nodes[one], self.nodes[other]))
        for (a, b), weight in zip(missing, self.weigh(missing) if missing else ()):
            self.gains._find(_pair(self.numbers[a], self.numbers[b])).value = (
                KEPT_APART if weight == APART else 2 * weight - CERTAIN
            )

    def pulls(
        self, Numbered nodes not None, Numbered sample not None, records, bint at_home=False
    ):
        """What each node gains by being with some `records` rather than alone, from their sample.

        With `at_home`, the nodes are among those records.
        """
        cdef list pulls = []
        cdef Py_ssize_t i, j
        cdef int32_t gain
        cdef int64_t total, forbidden, sampled
        cdef Member node, other
        for i in range(nodes.count):
            node, total, forbidden, sampled = nodes.members[i], 0, 0, 0
            for j in range(sample.count):
                other = sample.members[j]
                if other.number == node.number:
                    continue
                gain = self.gains.get(_pair(node.number, other.number), UNWEIGHED)
                if gain == UNWEIGHED:
                    self.fetch([(nodes, sample)])
                    gain = self.gains.get(_pair(node.number, other.number), UNWEIGHED)
                if gain == KEPT_APART:
                    forbidden += other.size
                else:
                    total += gain * other.size
                sampled += other.size
            # In Python's integers, which cannot overflow.
            pull, others = <object>total, records - node.size if at_home else records
            if forbidden:
                pull += FORBIDDEN * forbidden
            if node.size != 1:
                pull *= node.size
            pulls.append(pull * others // sampled if sampled and others != sampled else pull)
        return pulls
