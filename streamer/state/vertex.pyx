"""A node in the graph, held as it is stored, so that reading and writing it is one copy.

A row is the node's size in 4 bytes, its cluster in 6, and its edges in order of their other ends.
An edge is that node, then 5 bytes for its weight and its *support*: how many windows hold the pair.
Of those 40 bits, the first 20 are the weight, the next 4 the top of the support, and the last 16 the
rest of it. The support is split so that rows written when it had only 16 bits read the same.

Numbers are little-endian. One that does not fit raises `OverflowError`, and is never cut short.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free
from libc.string cimport memcmp, memcpy, memmove

from streamer.domain.buffers cimport int64s, resized

import numpy as np

from streamer.domain.weights import CERTAIN, DIGEST_BYTES, NODE_BYTES

cdef enum:
    DIGEST = 10
    NODE = 14
    EDGE = 5
    LINK = NODE + EDGE
    SIZE = 4
    CLUSTER = 6
    HEAD = SIZE + CLUSTER
    # The greatest weight, and the greatest support.
    MOST = (1 << 20) - 1
    RECENT = 1 << 14

assert (DIGEST_BYTES, NODE_BYTES) == (DIGEST, NODE)
assert CERTAIN <= MOST


cdef inline int64_t _read(const unsigned char* at, int length) noexcept:
    cdef int64_t number = 0
    cdef int i
    for i in range(length):
        number |= <int64_t>at[i] << 8 * i
    return number


cdef inline int _write(unsigned char* at, int length, int64_t number) except -1:
    cdef int i
    if number >> 8 * length:
        raise OverflowError(f"{number} does not fit in {length} bytes of a vertex")
    for i in range(length):
        at[i] = number >> 8 * i & 0xFF
    return 0


cdef inline int64_t _edge(int64_t weight, int64_t support) except -1:
    """The two as one number, as they are stored."""
    if not (0 <= weight <= MOST and 0 <= support <= MOST):
        raise OverflowError(f"an edge cannot hold the weight {weight} and the support {support}")
    return weight | support >> 16 << 20 | (support & 0xFFFF) << 24


cdef inline int64_t _support_of(const unsigned char* link) noexcept:
    cdef int64_t edge = _read(link + NODE, EDGE)
    return (edge >> 20 & 0xF) << 16 | edge >> 24


cdef inline const unsigned char* _node(bytes node) except NULL:
    if len(node) != NODE:
        raise ValueError(f"a node has {NODE} bytes")
    return node


# A node's neighbours all name it. As one object it stays in the CPU's cache, and is hashed once.
cdef list _recent = [bytes(NODE)] * RECENT


cdef inline bytes _shared(const unsigned char* node):
    cdef Py_ssize_t slot = _read(node + 1, 2) % RECENT
    if memcmp(<char*><bytes>_recent[slot], node, NODE):
        _recent[slot] = node[:NODE]
    return <bytes>_recent[slot]


cdef inline bint _is_older(const unsigned char* one, const unsigned char* other) noexcept:
    return (memcmp(one + DIGEST, other + DIGEST, NODE - DIGEST) or memcmp(one, other, DIGEST)) < 0


@cython.final
@cython.no_gc
cdef class Vertex:
    def __init__(self, int64_t size=0, int64_t cluster=0):
        self.size = size
        self.cluster = cluster

    def __dealloc__(self):
        PyMem_Free(self.links)

    @staticmethod
    def unpack(bytes row not None):
        cdef Vertex vertex = Vertex.__new__(Vertex)
        cdef const unsigned char* at = row
        if len(row) % LINK != HEAD:
            raise ValueError("the row is not a vertex")
        vertex.size = _read(at, SIZE)
        vertex.cluster = _read(at + SIZE, CLUSTER)
        if len(row) > HEAD:
            vertex.links = <unsigned char*>resized(NULL, len(row) - HEAD)
            vertex.degree = len(row) // LINK
            memcpy(vertex.links, at + HEAD, len(row) - HEAD)
        return vertex

    def pack(self):
        cdef bytes row = PyBytes_FromStringAndSize(NULL, HEAD + self.degree * LINK)
        cdef unsigned char* at = row
        _write(at, SIZE, self.size)
        _write(at + SIZE, CLUSTER, self.cluster)
        if self.degree:
            memcpy(at + HEAD, self.links, self.degree * LINK)
        return row

    cpdef tuple neighbours(self):
        cdef Py_ssize_t place
        if self.known is None:
            self.known = tuple([_shared(self.links + place * LINK) for place in range(self.degree)])
        return self.known

    @property
    def edges(self):
        """A new dict, from each neighbour to the edge's weight and support."""
        cdef Py_ssize_t place
        return {
            other: (self.weight_at(place), _support_of(self.links + place * LINK))
            for place, other in enumerate(self.neighbours())
        }

    def weight(self, bytes other not None):
        """That of the edge to `other`, or 0 if there is none."""
        cdef Py_ssize_t place = self._place(other)
        return self.weight_at(place) if self._holds(place, other) else 0

    def older_edges(self, bytes own not None):
        """The weights of the edges to nodes that are older than this one, which is `own`."""
        cdef Py_ssize_t place
        return {
            (self.links + place * LINK)[:NODE]: self.weight_at(place)
            for place in range(self.degree)
            if _is_older(self.links + place * LINK, _node(own))
        }

    def unlink(self, bytes other not None):
        self._support(other, 0, -MOST)

    cdef int64_t weight_at(self, Py_ssize_t place) noexcept:
        return _read(self.links + place * LINK + NODE, 3) & MOST

    cdef Py_ssize_t _place(self, bytes other) except -1:
        cdef const unsigned char* wanted = _node(other)
        cdef Py_ssize_t middle, low = 0, high = self.degree
        while low < high:
            middle = (low + high) // 2
            if memcmp(self.links + middle * LINK, wanted, NODE) < 0:
                low = middle + 1
            else:
                high = middle
        return low

    cdef bint _holds(self, Py_ssize_t place, bytes other) noexcept:
        return place < self.degree and memcmp(self.links + place * LINK, <char*>other, NODE) == 0

    cdef int _support(self, bytes other, int64_t weight, int64_t change) except -2:
        """Returns 1 if that makes the edge, -1 if it ends it, and else 0."""
        cdef Py_ssize_t place = self._place(other), later = (self.degree - place) * LINK
        cdef unsigned char* link
        if self._holds(place, other):
            link = self.links + place * LINK
            change += _support_of(link)
            if change > 0:
                _write(link + NODE, EDGE, _edge(self.weight_at(place), change))
                return 0
            memmove(link, link + LINK, later - LINK)
            self.degree -= 1
            self.known = None
            return -1
        if change <= 0:
            return 0
        cdef int64_t edge = _edge(weight, change)
        self.links = <unsigned char*>resized(self.links, (self.degree + 1) * LINK)
        link = self.links + place * LINK
        memmove(link + LINK, link, later)
        memcpy(link, <char*>other, NODE)
        _write(link + NODE, EDGE, edge)
        self.degree += 1
        self.known = None
        return 1


def apply_edges(dict vertices not None, edges, set inserted not None):
    """Change each edge's support. Returns the pairs of older nodes that it linked and unlinked."""
    cdef list linked = [], unlinked = []
    cdef int outcome
    for a, b, weight, support in edges:
        outcome = (<Vertex?>vertices[a])._support(b, weight, support)
        (<Vertex?>vertices[b])._support(a, weight, support)
        if outcome < 0:
            unlinked.append((a, b))
        elif outcome and a not in inserted and b not in inserted:
            linked.append((a, b))
    return linked, unlinked


def is_clique(dict vertices not None, nodes):
    cdef Py_ssize_t others = len(nodes) - 1
    cdef Vertex vertex
    for node in nodes:
        if (<Vertex?>vertices[node]).degree < others:
            return False
    for node in nodes:
        vertex = vertices[node]
        for other in nodes:
            if other is not node and not vertex._holds(vertex._place(other), other):
                return False
    return True


def younger(bytes one not None, bytes other not None):
    return other if _is_older(_node(one), _node(other)) else one


def edge_weights(dict vertices not None, pairs):
    """The weights of the pairs that are edges of `vertices`, with 0 for the others.

    Also returns the others: their nodes, and for each its place and its two nodes' places.
    """
    cdef list weights = []
    cdef dict numbers = {}
    cdef Vertex vertex
    cdef Py_ssize_t place, count = 0
    unknown = np.empty((len(pairs), 3), np.int64)
    cdef int64_t* row = int64s(unknown, 3 * len(pairs))
    for a, b in pairs:
        vertex = vertices.get(a)
        if vertex is not None and vertex._holds(place := vertex._place(b), b):
            weights.append(vertex.weight_at(place))
            continue
        row[0] = len(weights)
        row[1] = numbers.setdefault(a, len(numbers))
        row[2] = numbers.setdefault(b, len(numbers))
        row, count = row + 3, count + 1
        weights.append(0)
    return np.array(weights, np.int64), list(numbers), unknown[:count].T
