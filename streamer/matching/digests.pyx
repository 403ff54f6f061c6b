"""Lets a model say something of a value without holding it.

A model is copied to files and topics, and outlives erasure. So it lists a value by a *digest*: the
first few hexadecimal digits of a hash. A whole hash would not do, since there are few enough phone
numbers to try them all. A digest is so short that one value in some thousands fits the list by
chance, and trying every number gives thousands of candidates for each real one. A value that fits
by chance is taken for a little commoner than it is.
"""

cimport cython

from streamer.domain.hashes cimport hash_pair, hash_text

# One unlisted value in 2 ** SPARE_BITS, at most, has the digest of a listed one.
SPARE_BITS = 12
# A placeholder is not compared at all, so mistaking a value for one must be rarer.
PLACEHOLDER_SPARE_BITS = 16


def digests_of(values, spare_bits=SPARE_BITS):
    """The digest of each value, in order. Their length depends on how many there are."""
    digits = (len(values).bit_length() + spare_bits + 3) // 4
    return [_digest(value, digits) for value in values]


cdef str _digest(str value, int digits):
    return f"{hash_pair(hash_text(value), 0):016x}"[:digits]


def digested(table, spare_bits=SPARE_BITS):
    """A table of values, with digests in their place."""
    values = sorted(table)
    return dict(zip(digests_of(values, spare_bits), map(table.__getitem__, values)))


def look_up(table, str value not None, default=None):
    """What a table that `digested` made holds for a value."""
    for digest in table:
        return table.get(_digest(value, len(digest)), default)
    return default


def listed(values, spare_bits=PLACEHOLDER_SPARE_BITS):
    """A set of values as a model lists it. `Digests.of` reads it."""
    return sorted(digests_of(values, spare_bits))


@cython.final
cdef class Digests:
    """Looks values up in a table of whole numbers whose keys are digests of one length."""

    def __init__(self, table):
        self.table = HashTable()
        self.dropped_bits = 64 - 4 * max(map(len, table), default=1)
        for digest, number in table.items():
            self.table.setdefault(int(digest, 16), number)

    @staticmethod
    def of(digests):
        return Digests(dict.fromkeys(digests, 1))

    def __contains__(self, str value not None):
        return self.get(hash_text(value), -1) != -1

    cdef int32_t get(self, uint64_t hash, int32_t default) noexcept:
        return self.table.get(hash_pair(hash, 0) >> self.dropped_bits, default)
