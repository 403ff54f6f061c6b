"""Reads from a profile which values it holds, and under what name.

A *token* stands for a value: the number of its kind, then a hash of its text. A *name* is the set
of letters in a given name and that in a surname, or in a company's first word and in its next two,
as the halves of one number. That tells a misspelling from a stranger, and costs a few bytes.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from streamer.domain.hashes cimport hash_bytes, hash_pair

cdef enum:
    TOKEN_SIZE = 7
    # Writing one letter for another takes one out of the set and puts one in.
    TYPO_LETTERS = 2

TOKEN_BYTES = TOKEN_SIZE


cpdef bytes token_of(int kind, bytes text):
    cdef unsigned char[TOKEN_SIZE] token
    cdef uint64_t hash = hash_pair(hash_bytes(text, len(text)), kind)
    cdef int i
    token[0] = kind
    for i in range(1, TOKEN_SIZE):
        token[i] = hash >> 8 * i & 0xFF
    return token[:TOKEN_SIZE]


@cython.final
cdef class HoldingsReader:
    cdef list kinds
    cdef int given, family, company

    def __init__(self, kinds, int given, int family, int company):
        """Each kind is the place of one text in a profile, or those of an address's parts.

        The other places are those of the names, or -1.
        """
        self.kinds = [tuple(places) for places in kinds]
        self.given = given
        self.family = family
        self.company = company

    def read(self, bytes profile not None):
        """The profile's name and tokens."""
        cdef list texts = profile.split(b"\xff"), tokens = []
        cdef tuple places
        cdef bytes text
        cdef int kind
        for kind in range(len(self.kinds)):
            places = self.kinds[kind]
            text = texts[places[0]]
            if not text:
                continue
            if len(places) > 1:
                if texts[places[1]]:
                    tokens.append(token_of(kind, _address(texts, places)))
            elif c";" in text:
                tokens += [token_of(kind, value) for value in text.split(b";")]
            else:
                tokens.append(token_of(kind, text))
        return self._name(texts), tokens

    cdef uint64_t _name(self, list texts) except? 0:
        cdef uint64_t first = _letters(texts[self.given]) if self.given >= 0 else 0
        cdef uint64_t second = _letters(texts[self.family]) if self.family >= 0 else 0
        if not (first or second) and self.company >= 0:
            words = texts[self.company].split(b";")[0].split() + [b"", b"", b""]
            first = _letters(words[0])
            second = _letters(words[1] + words[2])
        return first << 32 | second


cdef bytes _address(list texts, tuple places):
    """A postcode says where the street is, however the town is spelled."""
    number, street, unit, town, postcode = [texts[place] for place in places]
    return b"|".join([number, street, unit, postcode or town])


cdef uint32_t _letters(bytes text) except? 0:
    """Those of the first name in a list."""
    cdef uint32_t letters = 0
    cdef unsigned char byte
    for byte in text:
        if byte == c";":
            break
        if byte != c" ":
            letters |= 1U << (byte & 31)
    return letters


def has_more_entities(records_by_name, Py_ssize_t bound):
    """Whether over `bound` of these names are unlike each other.

    Whole names are taken first, and the commonest of those first. So the right spelling stands for
    its misspellings, which may be unlike each other, and for its initials.
    """
    cdef list unlike = []
    cdef uint64_t name
    ranked = [(_is_partial(name), -records, name) for name, records in records_by_name.items()]
    for _, _, name in sorted(ranked):
        for other in unlike:
            if _alike(name, other) or _alike(name << 32 | name >> 32, other):
                break
        else:
            unlike.append(name)
            if len(unlike) > bound:
                return True
    return False


cdef inline bint _is_partial(uint64_t name) noexcept:
    return _size(name >> 32) <= 1 or _size(<uint32_t>name) <= 1


cdef inline bint _alike(uint64_t name, uint64_t other) noexcept:
    return _fits(name >> 32, other >> 32) and _fits(<uint32_t>name, <uint32_t>other)


cdef inline bint _fits(uint32_t part, uint32_t other) noexcept:
    """Whether one part of a name could be the other mistyped, cut to an initial, or left out."""
    return _size(part ^ other) <= TYPO_LETTERS or (_size(part) <= 1 and part & other == part)


cdef inline int _size(uint32_t letters) noexcept:
    cdef int size = 0
    while letters:
        letters &= letters - 1
        size += 1
    return size
