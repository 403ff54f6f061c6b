"""Which pairs enter and leave the candidates when postings change.

Two nodes are candidates while they stand within `width` places of each other in some posting.
Postings are sorted by content, so this depends only on the current records. A short posting is
compared in full, and a long one at a bounded cost per record. The price is that an insert pushes
some older pairs out of their window, and a delete brings some in.

A *run* is sorted entries, end to end. An entry is six bytes that order the record, then its node.
A *bare* posting, which one window holds whole, needs no order and has only the nodes.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free
from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcmp, memcpy

from streamer.domain.buffers cimport resized
from streamer.domain.hashes cimport HashTable, hash_bytes

import numpy as np

from streamer.domain.weights import NODE_BYTES

cdef enum:
    HASH = 6
    ORDER = 6
    NODE = 14
    ENTRY = ORDER + NODE

assert NODE_BYTES == NODE
ENTRY_BYTES = ENTRY


def runs_by_key(keyed):
    """For each key's hash, the run of the nodes that have it. `keyed` has their packed keys."""
    cdef dict runs = {}
    cdef bytes node, keys, entry
    cdef Py_ssize_t place, at
    cdef bytearray run
    cdef list shared = []
    for node, keys in keyed:
        assert len(node) == NODE and len(keys) % (HASH + ORDER) == 0
        for place in range(len(keys) // (HASH + ORDER)):
            at = place * (HASH + ORDER)
            entry = PyBytes_FromStringAndSize(NULL, ENTRY)
            memcpy(<char*>entry, <char*>keys + at + HASH, ORDER)
            memcpy(<char*>entry + ORDER, <char*>node, NODE)
            key = (<char*>keys)[at : at + HASH]
            earlier = runs.setdefault(key, entry)
            if type(earlier) is bytearray:
                earlier += entry
            elif earlier is not entry:
                runs[key] = bytearray(earlier + entry)
                shared.append(key)
    for key in shared:
        run = runs[key]
        qsort(<char*>run, len(run) // ENTRY, ENTRY, _entry_order)
        runs[key] = bytes(run)
    return runs


cdef int _entry_order(const void* one, const void* other) noexcept nogil:
    return memcmp(one, other, ENTRY)


cdef struct Place:
    # Where an entry stood before, or -1 if it is new.
    int32_t was
    # Its node's number, or -1 until it needs one.
    int32_t number


cdef struct Survivor:
    int32_t was
    int32_t now


@cython.final
cdef class WindowChanges:
    """Collects the changes to many postings, and sums them by pair."""

    cdef int width
    cdef readonly Py_ssize_t overfull
    cdef list nodes
    cdef HashTable numbers, pairs
    # For each pair: its two nodes' numbers, and the change in how many windows hold it.
    cdef int32_t* rows
    cdef Py_ssize_t room
    # The first node of the posting being changed, as it will be, and how far off the next is.
    cdef const char* first
    cdef int stride
    cdef Place* places
    cdef Survivor* survivors

    def __init__(self, int width):
        self.width, self.nodes, self.numbers, self.pairs = width, [], HashTable(), HashTable()

    def __dealloc__(self):
        PyMem_Free(self.rows)
        PyMem_Free(self.places)
        PyMem_Free(self.survivors)

    def change_bare(self, dict runs not None, dict removed not None, rows):
        """Turn each key's added entries in `runs` into its posting, given the `rows` of those keys.

        Returns the keys, with their rows, of postings that are not bare or will not stay so.
        """
        cdef list left = []
        cdef bytes added, row
        for (key, added), row in zip(runs.items(), rows):
            row = row or b""
            if len(row) % NODE or len(row) // NODE + len(added) // ENTRY > self.width + 1:
                left.append((key, row))
            elif not row and len(added) == ENTRY:
                runs[key] = (<char*>added)[ORDER:ENTRY]
            else:
                runs[key] = self._change_bare(row, added, removed.get(key, b"")) or None
        return left

    cdef bytes _change_bare(self, bytes before, bytes added, bytes removed):
        cdef int old, new, gone, count = 0, olds = len(before) // NODE, news = len(added) // ENTRY
        cdef bytes after = PyBytes_FromStringAndSize(NULL, (olds + news) * NODE)
        cdef const char* node
        self.first, self.stride = after, NODE
        self.places = <Place*>resized(self.places, (olds + news) * sizeof(Place))
        for old in range(olds):
            node = <char*>before + old * NODE
            for gone in range(len(removed) // ENTRY):
                if memcmp(node, <char*>removed + gone * ENTRY + ORDER, NODE) == 0:
                    break
            else:
                memcpy(<char*>after + count * NODE, node, NODE)
                self.places[count] = Place(old, -1)
                count += 1
        for new in range(news):
            memcpy(<char*>after + count * NODE, <char*>added + new * ENTRY + ORDER, NODE)
            self.places[count] = Place(-1, -1)
            count += 1
        self._meet(count)
        return after[: count * NODE]

    def change(self, bytes before not None, bytes added not None, bytes removed not None):
        """The run after a change. That pairs with a removed entry end is implied."""
        cdef int olds = len(before) // ENTRY, news = len(added) // ENTRY
        cdef int old = 0, new = 0, gone = 0, count = 0, kept = 0, gones = len(removed) // ENTRY
        cdef const char* entry
        cdef bytes after = PyBytes_FromStringAndSize(NULL, (olds + news) * ENTRY)
        self.first, self.stride = <char*>after + ORDER, ENTRY
        self.places = <Place*>resized(self.places, (olds + news) * sizeof(Place))
        self.survivors = <Survivor*>resized(self.survivors, olds * sizeof(Survivor))
        while old < olds or new < news:
            entry = <char*>before + old * ENTRY
            if new < news and (old == olds or memcmp(<char*>added + new * ENTRY, entry, ENTRY) < 0):
                entry, self.places[count] = <char*>added + new * ENTRY, Place(-1, -1)
                new += 1
            else:
                while gone < gones and memcmp(<char*>removed + gone * ENTRY, entry, ENTRY) < 0:
                    gone += 1
                old += 1
                if gone < gones and memcmp(<char*>removed + gone * ENTRY, entry, ENTRY) == 0:
                    continue
                self.places[count], self.survivors[kept] = Place(old - 1, -1), Survivor(old - 1, count)
                kept += 1
            memcpy(<char*>after + count * ENTRY, entry, ENTRY)
            count += 1
        self._meet(count)
        if max(olds, count) > self.width + 1:
            self.overfull += 1
            self._shift(kept)
        return after[: count * ENTRY]

    cdef int _meet(self, int count) except -1:
        cdef int one, other
        for one in range(count):
            if self.places[one].was < 0:
                for other in range(max(one - self.width, 0), min(one + self.width + 1, count)):
                    # A pair of two new entries is found from both ends. Count it from the later.
                    if other < one or self.places[other].was >= 0:
                        self._note(one, other, 1)
        return 0

    cdef int _shift(self, int kept) except -1:
        cdef Survivor* each = self.survivors
        cdef int one, other, reached = 0, reaches = 0
        for one in range(kept):
            while reached < kept and each[reached].was <= each[one].was + self.width:
                reached += 1
            while reaches < kept and each[reaches].now <= each[one].now + self.width:
                reaches += 1
            for other in range(min(reached, reaches), max(reached, reaches)):
                self._note(each[one].now, each[other].now, 1 if reaches > reached else -1)
        return 0

    cdef int32_t _number(self, int place) except -1:
        cdef const char* node = self.first + place * self.stride
        cdef uint64_t key = hash_bytes(<const unsigned char*>node, NODE)
        cdef int32_t number
        while True:
            number = self.numbers.setdefault(key, len(self.nodes))
            if number == len(self.nodes):
                self.nodes.append(node[:NODE])
            elif memcmp(<char*><bytes>self.nodes[number], node, NODE):
                key += 1
                continue
            self.places[place].number = number
            return number

    cdef int _note(self, int one, int other, int support) except -1:
        cdef int32_t a = self.places[one].number, b = self.places[other].number
        a, b = a if a >= 0 else self._number(one), b if b >= 0 else self._number(other)
        a, b = min(a, b), max(a, b)
        cdef Py_ssize_t count = self.pairs.count
        if count == self.room:
            self.rows = <int32_t*>resized(self.rows, 3 * sizeof(int32_t) * (2 * count + 64))
            self.room = 2 * count + 64
        cdef int32_t* row = self.rows + 3 * self.pairs.setdefault(<uint64_t>a << 32 | b, count)
        if self.pairs.count > count:
            row[0], row[1], row[2] = a, b, 0
        row[2] += support
        return 0

    def candidates(self):
        """The nodes, and three rows: each pair's places among them, and its change in support."""
        packed = (<char*>self.rows)[: 3 * sizeof(int32_t) * self.pairs.count] if self.rows else b""
        rows = np.frombuffer(packed, np.int32).reshape(-1, 3)
        return self.nodes, rows[rows[:, 2] != 0].T
