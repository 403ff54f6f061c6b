"""A record's cleaned values, laid out so that comparing them makes no Python object.

A *profile* is UTF-8: the source, the trusted key and each column's text, with the byte FF between.
"""

cimport cython
from cpython.mem cimport PyMem_Free
from libc.stdint cimport INT16_MAX, uint32_t

from streamer.domain.buffers cimport resized, zeros
from streamer.domain.hashes cimport hash_start, hash_step
from streamer.matching.digests cimport Digests
from streamer.matching.names cimport VOCABULARY_LIMBS, note_words
from streamer.matching.signatures cimport unite

cdef enum:
    BETWEEN = 0xFF
    LEADING = 2


def profile_of(texts):
    return b"\xff".join([(<str?>text).encode() for text in texts])


@cython.final
@cython.no_gc
cdef class Prepared:
    """A record, ready to be compared."""

    def __dealloc__(self):
        if self.cells:
            PyMem_Free(self.cells - LEADING)
        PyMem_Free(self.signatures)
        for place in range(self.named):
            PyMem_Free(self.names[place].words)
        PyMem_Free(self.names)
        PyMem_Free(self.vocabulary)

    @property
    def source(self):
        return self.profile.split(b"\xff")[0].decode()

    @property
    def key(self):
        return self.profile.split(b"\xff")[1].decode()

    @property
    def texts(self):
        return [text.decode() for text in self.profile.split(b"\xff")[LEADING:]]

    @property
    def values(self):
        """The texts without their spaces."""
        return [text.replace(" ", "") for text in self.texts]


@cython.final
cdef class Preparer:
    def __init__(self, rarities, worded, aligned, quoted, Lexicon lexicon not None):
        """`rarities` has, for each column, those of its common values and that of any other.

        The `worded` columns are compared by their words, and the `aligned` among them word by word.
        A name may repeat the words of the `quoted` columns, as a title does its year.
        """
        self.columns = len(rarities)
        self.words = len(worded)
        self.named = len(aligned)
        self.quoted = list(quoted)
        self.lexicon = lexicon
        self.signer = lexicon.signer
        self.aligned = <int*>zeros(self.named, sizeof(int))
        for place, index in enumerate(aligned):
            self.aligned[place] = index
        self.rare = <int16_t*>zeros(self.columns, sizeof(int16_t))
        self.worded = <int*>zeros(self.words, sizeof(int))
        self.common = []
        for index, (common, rare) in enumerate(rarities):
            if max(common.values(), default=0) > INT16_MAX:
                raise OverflowError("a rarity is more than a cell can hold")
            self.common.append(Digests(common))
            self.rare[index] = rare
        for place, index in enumerate(worded):
            self.worded[place] = index

    def __dealloc__(self):
        PyMem_Free(self.rare)
        PyMem_Free(self.worded)
        PyMem_Free(self.aligned)

    cpdef Prepared prepare(self, bytes profile):
        cdef Prepared record = Prepared.__new__(Prepared)
        cdef int index, count = LEADING + self.columns
        cdef const unsigned char* at = profile
        cdef const unsigned char* end = at + len(profile)
        cdef Cell* cells = <Cell*>resized(NULL, count * sizeof(Cell) + 4 * len(profile))
        cdef uint32_t* characters = <uint32_t*>(cells + count)
        record.profile, record.cells, record.columns = profile, cells + LEADING, self.columns
        for index in range(count):
            if at > end:
                raise ValueError("the profile has too few columns for this model")
            _read(&cells[index], at, end, characters)
            at += cells[index].text.length + 1
            characters += cells[index].value.length
        for index in range(self.columns):
            if record.cells[index].value.length:
                record.cells[index].rarity = self.rarity(index, record.cells[index].hash)
        return record

    cdef int16_t rarity(self, int column, uint64_t hash) noexcept:
        return (<Digests>self.common[column]).get(hash, self.rare[column])

    cdef Signature* signatures(self, Prepared record) except NULL:
        cdef int place
        if record.signatures == NULL:
            record.signatures = <Signature*>zeros(self.words, sizeof(Signature))
            for place in range(self.words):
                self.signer.sign(record.cells[self.worded[place]].text, &record.signatures[place])
                unite(&record.signatures[self.words], &record.signatures[place])
        return record.signatures

    cdef Names* names(self, Prepared record) except NULL:
        cdef int place
        cdef Cell* cell
        if record.names == NULL:
            record.names = <Names*>zeros(self.named, sizeof(Names))
            record.named = self.named
            for place in range(self.named):
                cell = &record.cells[self.aligned[place]]
                self.lexicon.read(cell.text, cell.value, &record.names[place])
            if len(self.quoted) > 1:
                record.vocabulary = <uint64_t*>zeros(VOCABULARY_LIMBS, sizeof(uint64_t))
                for place in self.quoted:
                    note_words(record.cells[place].text, record.vocabulary)
        return record.names

    cdef Prepared checked(self, record):
        if type(record) is not Prepared or (<Prepared>record).columns != self.columns:
            raise TypeError("the record was not prepared for this model")
        return <Prepared>record


cdef inline void _read(
    Cell* cell, const unsigned char* start, const unsigned char* end, uint32_t* characters
) noexcept:
    cdef const unsigned char* at = start
    cdef uint64_t state = hash_start()
    cdef unsigned char byte
    cdef int length = 0
    cdef bint listed = False
    while at < end and at[0] != BETWEEN:
        byte = at[0]
        at += 1
        if byte == c" ":
            continue
        state = hash_step(state, byte)
        if byte < 0x80:
            characters[length] = byte
            listed |= byte == c";"
        elif byte >= 0xC0 or not length:
            characters[length] = byte & (0x1F if byte < 0xE0 else 0x0F if byte < 0xF0 else 0x07)
        else:
            characters[length - 1] = characters[length - 1] << 6 | byte & 0x3F
            continue
        length += 1
    cell[0] = Cell(Text(characters, length), Spelling(start, at - start), state, 0, listed)
