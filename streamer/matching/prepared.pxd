from cpython.list cimport PyList_GET_ITEM
from cpython.ref cimport PyObject
from libc.stdint cimport int16_t, int64_t, uint64_t
from libc.string cimport memcmp

from streamer.domain.buffers cimport prefetch
from streamer.matching.distances cimport Text
from streamer.matching.names cimport Lexicon, Names
from streamer.matching.signatures cimport Signature, Signer, Spelling

# The places of the cells that come before the first column.
cdef enum:
    SOURCE = -2
    KEY = -1


cdef struct Cell:
    # Without its spaces, as `hash` is.
    Text value
    Spelling text
    uint64_t hash
    # In 64ths of a bit, or 0 if the value is missing.
    int16_t rarity
    # Whether ";" separates several values.
    char listed


cdef inline bint same_text(Cell* a, Cell* b) noexcept:
    return a.text.length == b.text.length and memcmp(a.text.at, b.text.at, a.text.length) == 0


cdef class Prepared:
    cdef bytes profile
    cdef Cell* cells
    cdef int columns
    # One for each worded column, and one of them all. They are made when first needed.
    cdef Signature* signatures
    # One for each aligned column, and all the words of the worded ones. So are these.
    cdef Names* names
    cdef int named
    cdef uint64_t* vocabulary


cdef inline void foresee(list records, int64_t* places, Py_ssize_t remaining) noexcept:
    """Start to fetch the records that come next: a later one's object, and a nearer one's cells.

    Pairs come in no order, so comparing would otherwise spend much of its time waiting for memory.
    """
    cdef PyObject* record
    cdef Py_ssize_t line
    if remaining <= 4 or not (0 <= places[2] < len(records) and 0 <= places[4] < len(records)):
        return
    prefetch(PyList_GET_ITEM(records, places[4]))
    record = PyList_GET_ITEM(records, places[2])
    if places[2] != places[1] and type(<object>record) is Prepared:
        # The characters follow the cells.
        for line in range(((<Prepared>record).columns - SOURCE) * (<int>sizeof(Cell) + 32) // 64):
            prefetch(<char*>((<Prepared>record).cells + SOURCE) + 64 * line)


cdef class Preparer:
    cdef list common, quoted
    cdef int16_t* rare
    cdef int columns
    cdef int* worded
    cdef int words
    cdef int* aligned
    cdef int named
    cdef Signer signer
    cdef Lexicon lexicon

    cpdef Prepared prepare(self, bytes profile)
    cdef int16_t rarity(self, int column, uint64_t hash) noexcept
    cdef Signature* signatures(self, Prepared record) except NULL
    cdef Names* names(self, Prepared record) except NULL
    cdef Prepared checked(self, record)
