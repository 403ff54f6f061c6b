"""A deterministic local optimum of correlation clustering, for components too large to enumerate.

Two starts are improved by moves and merges, and the better one wins. Pivoting finds large loose
clusters in a few steps. Agglomeration keeps apart tight clusters that a vague record bridges.
Every tie goes to the earlier node or cluster.
"""

cimport cython
from cpython.mem cimport PyMem_Free
from libc.stdint cimport INT64_MIN
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from streamer.domain.buffers cimport resized, zeros


cdef int good_partition(const int64_t* gains, Py_ssize_t count, int64_t* labels) except -1:
    """Labels that no single move and no merge of two clusters can improve."""
    cdef _Search search = _Search(count)
    search.survey(gains)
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


cdef struct Standing:
    # The cluster that pulls a node most, that pull, and a bound on the pull of any other.
    Py_ssize_t best
    int64_t pull
    int64_t rival


cdef inline void _offer(Standing* standing, Py_ssize_t cluster, int64_t pull) noexcept:
    if pull > standing.pull or (pull == standing.pull and cluster < standing.best):
        standing[0] = Standing(cluster, pull, max(standing.rival, standing.pull))
    else:
        standing.rival = max(standing.rival, pull)


@cython.final
cdef class _Search:
    cdef const int64_t* gains
    cdef Py_ssize_t count, clusters
    # Twice the gain of a partition that had every positive pair and no other.
    cdef int64_t ideal
    cdef int64_t* labels
    # pull[c * count + v] is what node v gains in cluster c. The last cluster is empty.
    cdef int64_t* pull
    cdef Standing* standings
    cdef int64_t* scratch
    # What each node gains in its own cluster, which `pull` has too, but scattered.
    cdef int64_t* own
    # The nodes by the sum of their positive gains, and by their greatest gain.
    cdef Ranked* by_sum
    cdef Ranked* by_most

    def __cinit__(self, Py_ssize_t count):
        self.count = count
        self.labels = <int64_t*>zeros(4 * count, sizeof(int64_t))
        self.own, self.scratch = self.labels + count, self.labels + 2 * count
        self.standings = <Standing*>zeros(count, sizeof(Standing))
        self.by_sum = <Ranked*>zeros(2 * count, sizeof(Ranked))
        self.by_most = self.by_sum + count

    def __dealloc__(self):
        PyMem_Free(self.labels)
        PyMem_Free(self.pull)
        PyMem_Free(self.standings)
        PyMem_Free(self.by_sum)

    cdef void survey(self, const int64_t* gains) noexcept:
        cdef Py_ssize_t node, other, count = self.count
        cdef int64_t gain, total, most
        self.gains = gains
        for node in range(count):
            total = most = 0
            for other in range(count):
                gain = gains[node * count + other]
                total, most = total + max(gain, 0), max(most, gain)
            self.by_sum[node], self.by_most[node] = Ranked(total, node), Ranked(most, node)
            self.ideal += total
        qsort(self.by_sum, count, sizeof(Ranked), _worthiest_first)
        qsort(self.by_most, count, sizeof(Ranked), _worthiest_first)

    cdef void pivot(self) noexcept:
        cdef Py_ssize_t i, node, other, count = self.count
        for node in range(count):
            self.labels[node] = -1
        for i in range(count):
            node = self.by_sum[i].node
            if self.labels[node] < 0:
                self.labels[node] = node
                for other in range(count):
                    if self.labels[other] < 0 and self.gains[node * count + other] > 0:
                        self.labels[other] = node

    cdef void agglomerate(self) noexcept:
        """Grow one cluster at a time from the best free pair, always by the node that gains most."""
        cdef Py_ssize_t i, place, seed, node, taken, other, count = self.count, left = count, kept
        cdef const int64_t* row
        cdef int64_t* pull = self.scratch
        cdef int64_t* free = self.scratch + count
        cdef int64_t most
        for node in range(count):
            free[node], self.labels[node] = node, -1
        for i in range(count):
            node = seed = self.by_most[i].node
            if self.labels[seed] >= 0:
                continue
            memset(pull, 0, count * sizeof(int64_t))
            while node >= 0:
                self.labels[node] = seed
                row, taken, node, most, kept = self.gains + node * count, node, -1, 0, 0
                for place in range(left):
                    other = free[place]
                    if other != taken:
                        free[kept], kept = other, kept + 1
                        pull[other] += row[other]
                        if pull[other] > most:
                            node, most = other, pull[other]
                left = kept

    cdef int64_t improve(self) except? -1:
        """Returns twice the gain of the result."""
        cdef Py_ssize_t node
        cdef int64_t total = 0
        self._tally()
        while self._move() or self._merge():
            pass
        for node in range(self.count):
            total += self.own[node]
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
            self.labels[node] = numbers[self.labels[node]]
            self._shift(self.labels[node], self.gains + node * count, 1)
        for node in range(count):
            self.standings[node] = Standing(0, self._pull(0, node), INT64_MIN)
            self.own[node] = self._pull(self.labels[node], node)
        for cluster in range(1, self.clusters):
            for node in range(count):
                _offer(self.standings + node, cluster, self._pull(cluster, node))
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
        """Bring the standings up to date after two clusters have changed."""
        cdef Py_ssize_t node, cluster
        cdef Standing* standing
        for node in range(self.count):
            if self.labels[node] == one or self.labels[node] == other:
                self.own[node] = self._pull(self.labels[node], node)
            standing = self.standings + node
            if standing.best == one or standing.best == other:
                standing.pull = self._pull(standing.best, node)
                # The new empty cluster, if there is one, has not been offered.
                standing.rival = max(standing.rival, 0)
                if standing.pull <= standing.rival:
                    standing[0] = Standing(0, self._pull(0, node), INT64_MIN)
                    for cluster in range(1, self.clusters):
                        _offer(standing, cluster, self._pull(cluster, node))
                    continue
            if standing.best != one:
                _offer(standing, one, self._pull(one, node))
            if standing.best != other:
                _offer(standing, other, self._pull(other, node))

    cdef int _move(self) except -1:
        """Move the node that gains most by it, if any does."""
        cdef Py_ssize_t node, mover = -1
        cdef int64_t benefit, most = 0
        for node in range(self.count):
            benefit = self.standings[node].pull - self.own[node]
            if benefit > most:
                mover, most = node, benefit
        if mover < 0:
            return False
        cdef Py_ssize_t source = self.labels[mover], target = self.standings[mover].best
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
