# The partition of a few nodes with the most gain, by dynamic programming over subsets.
#
# A subset's best partition is some block that holds its lowest node, plus the best partition of the
# rest.

from libc.stdint cimport int64_t

cdef enum:
    FEW = 10


cdef inline void best_partition(const int64_t* gains, int count, int64_t* labels) noexcept:
    """Labels that maximise the sum of gains within clusters. Ties go to smaller clusters."""
    cdef int64_t inner[1 << FEW]
    cdef int64_t best[1 << FEW]
    cdef int first_block[1 << FEW]
    cdef int size[1 << FEW]
    cdef int node, other, subset, rest, some, block, chosen, label = 0, everyone = (1 << count) - 1
    cdef int64_t total
    inner[0] = best[0] = size[0] = 0
    for node in range(count):
        for subset in range(1 << node):
            total = inner[subset]
            for other in range(node):
                total += gains[node * count + other] * (subset >> other & 1)
            inner[subset | 1 << node], size[subset | 1 << node] = total, size[subset] + 1
    for subset in range(1, everyone + 1):
        # Node 0 is in the first block, so no later subset holds it.
        if subset & 1 and subset != everyone:
            continue
        rest = some = subset & (subset - 1)
        chosen, best[subset] = subset, inner[subset]
        while some:
            some = (some - 1) & rest
            block = subset ^ rest | some
            total = inner[block] + best[subset ^ block]
            if total > best[subset] or (total == best[subset] and size[block] <= size[chosen]):
                chosen, best[subset] = block, total
        first_block[subset] = chosen
    rest = everyone
    while rest:
        for node in range(count):
            if first_block[rest] >> node & 1:
                labels[node] = label
        rest, label = rest ^ first_block[rest], label + 1
