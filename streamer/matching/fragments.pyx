"""Turns fragments of a record into blocking keys. All work on hashes, so that no text is made.

Keys are packed: for each, six bytes of hash and six that sort the record among the key's others.
Two keys that hash alike only add candidates.
"""

cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from streamer.domain.buffers cimport int32s
from streamer.domain.hashes cimport HashTable, hash_bytes, hash_pair, hash_start, hash_step, hash_text
from streamer.matching.prepared cimport KEY, Cell, Prepared, Preparer
from streamer.matching.signatures cimport Spelling, checksum, next_word

import numpy as np

cdef enum:
    WIDEST = 8
    PER_RULE = 9
    STEM_DIGITS = 3
    STEM_LETTERS = 5
    HASH_BYTES = 6
    ORDER_BYTES = 6
    KEY_BYTES = HASH_BYTES + ORDER_BYTES

MOST_KEYS_PER_RULE = PER_RULE


cdef struct Hashes:
    int count
    uint64_t each[WIDEST]


cdef inline void _append(Hashes* hashes, uint64_t one) noexcept:
    if hashes.count < WIDEST:
        hashes.each[hashes.count] = one
        hashes.count += 1


cdef uint64_t _stem(Spelling word) noexcept:
    """A code's digits, which outlast its prefixes and suffixes, or else a word's first letters."""
    cdef uint64_t state = hash_start()
    cdef int i, digits = 0
    for i in range(word.length):
        if c"0" <= word.at[i] <= c"9":
            state = hash_step(state, word.at[i])
            digits += 1
    if digits >= STEM_DIGITS:
        return state
    # Other scripts take several bytes for a letter.
    return hash_bytes(word.at, min(word.length, STEM_LETTERS * (1 if word.at[0] < 0x80 else 2)))


@cython.final
cdef class Fragment:
    """Some columns' values, each through `view` if there is one, or their `rarest` words.

    With `stems`, the words are those of most worth, and each is cut to what its variants share.
    """

    cdef Preparer preparer
    cdef list indexes
    cdef object view
    cdef int rarest
    cdef bint stems

    def __init__(self, Preparer preparer not None, indexes, view=None, int rarest=0, bint stems=False):
        assert all(0 <= index < preparer.columns for index in indexes) and rarest <= WIDEST
        self.preparer, self.indexes, self.view, self.rarest = preparer, list(indexes), view, rarest
        self.stems = stems

    cdef int _hash(self, Prepared record, Hashes* hashes) except -1:
        cdef Cell* cell
        hashes.count = 0
        if self.rarest:
            return self._rarest_words(record, hashes)
        for index in self.indexes:
            cell = &record.cells[<int>index]
            if not cell.value.length:
                continue
            if self.view is None and not cell.listed:
                _append(hashes, cell.hash)
                continue
            value = (<char*>cell.text.at)[: cell.text.length].decode().replace(" ", "")
            for item in value.split(";") if cell.listed else (value,):
                _append(hashes, hash_text(item if self.view is None else self.view(item)))
        return 0

    cdef int _rarest_words(self, Prepared record, Hashes* hashes) except -1:
        cdef uint64_t ranks[WIDEST]
        cdef uint64_t one, rank
        cdef Spelling text, word
        cdef int place, i
        for index in self.indexes:
            text = record.cells[<int>index].text
            while next_word(&text, &word):
                one, place = hash_bytes(word.at, word.length), hashes.count
                # Among equally rare words, a checksum makes two records choose alike.
                if self.stems:
                    rank = self.preparer.lexicon.worth(one, word)
                    one = _stem(word)
                    rank = rank << 32 | <uint32_t>one
                else:
                    rank = <uint64_t>self.preparer.signer.weight(one) << 32 | <uint32_t>~checksum(word)
                while place and ranks[place - 1] < rank:
                    place -= 1
                if place < self.rarest and not (place and ranks[place - 1] == rank):
                    hashes.count = min(hashes.count + 1, self.rarest)
                    for i in range(hashes.count - 1, place, -1):
                        ranks[i], hashes.each[i] = ranks[i - 1], hashes.each[i - 1]
                    ranks[place], hashes.each[place] = rank, one
        return 0

    def numbered(self, list prepared not None):
        """A row for each record: its values as numbers in order of first sight, padded with -1."""
        cdef HashTable numbers = HashTable()
        cdef Hashes hashes
        cdef int i, width = 0
        table = np.full((len(prepared), WIDEST), -1, np.int32)
        cdef int32_t* row = int32s(table, table.size)
        for record in prepared:
            self._hash(self.preparer.checked(record), &hashes)
            for i in range(hashes.count):
                row[i] = numbers.setdefault(hashes.each[i], numbers.count)
            row, width = row + WIDEST, max(width, hashes.count)
        return table[:, :width].copy()


@cython.final
cdef class KeyMaker:
    cdef Preparer preparer
    cdef list fragments, plans

    def __init__(self, Preparer preparer not None, fragments, plans):
        """A plan is its two fragments, or one and -1, and the two columns that sort a posting."""
        self.preparer, self.fragments, self.plans = preparer, list(fragments), list(plans)

    def keys(self, prepared):
        cdef Prepared record = self.preparer.checked(prepared)
        cdef int i, j, first, second, major, minor, made, total = 0
        cdef uint64_t a, b, number = 0
        cdef unsigned char order[ORDER_BYTES]
        found = bytearray(len(self.fragments) * sizeof(Hashes))
        packed = bytearray((len(self.plans) * PER_RULE + 1) * KEY_BYTES)
        cdef Hashes* hashes = <Hashes*><char*>found
        cdef unsigned char* out = packed
        for i in range(len(self.fragments)):
            (<Fragment?>self.fragments[i])._hash(record, &hashes[i])
        for first, second, major, minor in self.plans:
            number, made = number + 1, 0
            _sort_order(&record.cells[major], &record.cells[minor], order)
            for i in range(hashes[first].count):
                for j in range(i + 1 if second == first else 0, 1 if second < 0 else hashes[second].count):
                    a, b = hashes[first].each[i], 0 if second < 0 else hashes[second].each[j]
                    if second == first and a > b:
                        a, b = b, a
                    if made < PER_RULE:
                        made += _add(out, total, made, hash_pair(hash_pair(number, a), b), order)
            total += made
        if record.cells[KEY].text.length:
            memset(order, c" ", ORDER_BYTES)
            total += _add(out, total, 0, hash_pair(0, record.cells[KEY].hash), order)
        return out[: total * KEY_BYTES]


cdef bint _add(unsigned char* out, int start, int made, uint64_t key, unsigned char* order) noexcept:
    """Write a key after the `made` that its rule has from `start`, unless it is among them."""
    cdef unsigned char* at = out + (start + made) * KEY_BYTES
    cdef int i
    for i in range(HASH_BYTES):
        at[i] = key >> 8 * i & 0xFF
    memcpy(at + HASH_BYTES, order, ORDER_BYTES)
    for i in range(start, start + made):
        if memcmp(out + i * KEY_BYTES, at, HASH_BYTES) == 0:
            return False
    return True


cdef void _sort_order(Cell* major, Cell* minor, unsigned char* order) noexcept:
    memset(order, c" ", ORDER_BYTES)
    _spell(minor.text, ORDER_BYTES, order, _spell(major.text, 4, order, 0))


cdef int _spell(Spelling text, int letters, unsigned char* order, int filled) noexcept:
    cdef int i
    for i in range(text.length):
        if text.at[i] != c" ":
            letters -= text.at[i] & 0xC0 != 0x80
            if letters < 0 or filled == ORDER_BYTES:
                break
            order[filled] = text.at[i]
            filled += 1
    return filled


def packed_keys(keys):
    """Keys given as text, each with the bytes that sort its record."""
    cdef uint64_t key
    packed = []
    for text, order in dict(keys).items():
        key = hash_pair(hash_text(text), 0)
        packed.append((<object>key).to_bytes(8, "little")[:HASH_BYTES])
        packed.append(order[:ORDER_BYTES].ljust(ORDER_BYTES))
    return b"".join(packed)


def unpacked_keys(bytes packed not None):
    """Each key's hash, with the bytes that sort the record."""
    return {
        packed[at : at + HASH_BYTES]: packed[at + HASH_BYTES : at + KEY_BYTES]
        for at in range(0, len(packed), KEY_BYTES)
    }
