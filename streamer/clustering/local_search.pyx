"""A deterministic local optimum of correlation clustering, for components too large to enumerate.

Two starts are improved by moves and merges, and the better one wins. Pivoting finds large loose
clusters in a few steps. Agglomeration keeps apart tight clusters that a vague record bridges.
Every tie goes to the earlier node or cluster.
"""

cimport cython
from cpython.mem cimport PyMem_Free
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from streamer.domain.buffers cimport resized, zeros


cdef int good_partition(const int64_t* gains, Py_ssize_t count, int64_t* labels) except -1:
    """Labels that no single move and no merge of two clusters can improve."""
    cdef _Search search = _Search(count)
    search.gains = gains
    search.pivot()
    cdef int64_t pivoted = search.improve()
    memcpy(labels, search.labels, count * sizeof(int64_t))
    if pivoted < search.ideal:
        search.agglomerate()
        if search.improve() > pivoted:
            memcpy(labels, search.labels, count * sizeof(int64_t))
    return 0


cdef struct Ranked:
    int64_t worth
    Py_ssize_t node


cdef int _worthiest_first(const void* one, const void* other) noexcept nogil:
    cdef const Ranked* a = <const Ranked*>one
    cdef const Ranked* b = <const Ranked*>other
    if a.worth != b.worth:
        return -1 if a.worth > b.worth else 1
    return -1 if a.node < b.node else 1


@cython.final
cdef class _Search:
    cdef const int64_t* gains
    cdef Py_ssize_t count, clusters
    # Twice the gain of a partition that had every positive pair and no other.
    cdef int64_t ideal
    cdef int64_t* labels
    # pull[c * count + v] is what node v gains in cluster c. The last cluster is empty.
    cdef int64_t* pull
    # For each node, the cluster that pulls it most.
    cdef int64_t* best
    cdef int64_t* scratch
    cdef Ranked* order

    def __cinit__(self, Py_ssize_t count):
        self.count = count
        self.labels = <int64_t*>zeros(3 * count, sizeof(int64_t))
        self.best, self.scratch = self.labels + count, self.labels + 2 * count
        self.order = <Ranked*>zeros(count, sizeof(Ranked))

    def __dealloc__(self):
        PyMem_Free(self.labels)
        PyMem_Free(self.pull)
        PyMem_Free(self.order)

    cdef void pivot(self) noexcept:
        cdef Py_ssize_t i, node, other, count = self.count
        cdef int64_t worth
        for node in range(count):
            worth = 0
            for other in range(count):
                worth += max(self.gains[node * count + other], 0)
            self.order[node], self.labels[node] = Ranked(worth, node), -1
            self.ideal += worth
        qsort(self.order, count, sizeof(Ranked), _worthiest_first)
        for i in range(count):
            node = self.order[i].node
            if self.labels[node] < 0:
                self.labels[node] = node
                for other in range(count):
                    if self.labels[other] < 0 and self.gains[node * count + other] > 0:
                        self.labels[other] = node

    cdef void agglomerate(self) noexcept:
        """Grow one cluster at a time from the best free pair, always by the node that gains most."""
        cdef Py_ssize_t i, seed, node, other, count = self.count
        cdef const int64_t* row
        cdef int64_t* pull = self.scratch
        cdef int64_t most
        for node in range(count):
            most = 0
            for other in range(count):
                most = max(most, self.gains[node * count + other])
            self.order[node], self.labels[node] = Ranked(most, node), -1
        qsort(self.order, count, sizeof(Ranked), _worthiest_first)
        for i in range(count):
            node = seed = self.order[i].node
            if self.labels[seed] >= 0:
                continue
            memset(pull, 0, count * sizeof(int64_t))
            while node >= 0:
                self.labels[node] = seed
                row, node, most = self.gains + node * count, -1, 0
                for other in range(count):
                    pull[other] += row[other]
                    if pull[other] > most and self.labels[other] < 0:
                        node, most = other, pull[other]

    cdef int64_t improve(self) except? -1:
        """Returns twice the gain of the result."""
        cdef Py_ssize_t node
        cdef int64_t total = 0
        self._tally()
        while self._move() or self._merge():
            pass
        for node in range(self.count):
            total += self._pull(self.labels[node], node)
        return total

    cdef inline int64_t _pull(self, Py_ssize_t cluster, Py_ssize_t node) noexcept:
        return self.pull[cluster * self.count + node]

    cdef int _tally(self) except -1:
        """Number the clusters from 0, and work out the pulls."""
        cdef Py_ssize_t node, cluster, count = self.count
        cdef int64_t* numbers = self.scratch
        memset(numbers, 0, count * sizeof(int64_t))
        for node in range(count):
            numbers[self.labels[node]] = 1
        self.clusters = 0
        for node in range(count):
            if numbers[node]:
                numbers[node] = self.clusters
                self.clusters += 1
        self._add_clusters(0, self.clusters + 1)
        for node in range(count):
            self.labels[node], self.best[node] = numbers[self.labels[node]], 0
            self._shift(self.labels[node], self.gains + node * count, 1)
        for cluster in range(1, self.clusters):
            for node in range(count):
                if self._pull(cluster, node) > self._pull(self.best[node], node):
                    self.best[node] = cluster
        return 0

    cdef int _add_clusters(self, Py_ssize_t kept, Py_ssize_t empty) except -1:
        cdef Py_ssize_t row = self.count * sizeof(int64_t)
        self.clusters = kept + empty
        self.pull = <int64_t*>resized(self.pull, self.clusters * row)
        memset(self.pull + kept * self.count, 0, empty * row)
        return 0

    cdef inline void _shift(self, Py_ssize_t cluster, const int64_t* by, int64_t sign) noexcept:
        cdef int64_t* pull = self.pull + cluster * self.count
        cdef Py_ssize_t node, count = self.count
        for node in range(count):
            pull[node] += by[node] if sign > 0 else -by[node]

    cdef void _rerank(self, Py_ssize_t one, Py_ssize_t other) noexcept:
        """Bring `best` up to date after two clusters have changed."""
        cdef Py_ssize_t node, cluster, best
        for node in range(self.count):
            best = self.best[node]
            if best == one or best == other:
                best = 0
                for cluster in range(1, self.clusters):
                    if self._pull(cluster, node) > self._pull(best, node):
                        best = cluster
            self.best[node] = self._stronger(node, self._stronger(node, best, one), other)

    cdef inline Py_ssize_t _stronger(self, Py_ssize_t node, Py_ssize_t a, Py_ssize_t b) noexcept:
        cdef int64_t lead = self._pull(a, node) - self._pull(b, node)
        return a if lead > 0 or (lead == 0 and a < b) else b

    cdef int _move(self) except -1:
        """Move the node that gains most by it, if any does."""
        cdef Py_ssize_t node, mover = -1
        cdef int64_t benefit, most = 0
        for node in range(self.count):
            benefit = self._pull(self.best[node], node) - self._pull(self.labels[node], node)
            if benefit > most:
                mover, most = node, benefit
        if mover < 0:
            return False
        cdef Py_ssize_t source = self.labels[mover], target = self.best[mover]
        self._shift(source, self.gains + mover * self.count, -1)
        self._shift(target, self.gains + mover * self.count, 1)
        self.labels[mover] = target
        if target == self.clusters - 1:
            self._add_clusters(self.clusters, 1)
        self._rerank(source, target)
        return True

    cdef int _merge(self) except -1:
        """Merge the two clusters that gain most by it, if any do."""
        cdef Py_ssize_t node, one, other, kept = -1, merged = -1
        cdef int64_t most = 0
        cdef int64_t* between = <int64_t*>zeros(self.clusters, sizeof(int64_t))
        for one in range(self.clusters - 1):
            memset(between, 0, self.clusters * sizeof(int64_t))
            for node in range(self.count):
                between[self.labels[node]] += self._pull(one, node)
            for other in range(one + 1, self.clusters):
                if between[other] > most:
                    kept, merged, most = one, other, between[other]
        PyMem_Free(between)
        if kept < 0:
            return False
        self._shift(kept, self.pull + merged * self.count, 1)
        memset(self.pull + merged * self.count, 0, self.count * sizeof(int64_t))
        for node in range(self.count):
            if self.labels[node] == merged:
                self.labels[node] = kept
        self._rerank(kept, merged)
        return True
