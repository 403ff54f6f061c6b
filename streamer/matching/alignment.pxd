from libc.stdint cimport int16_t, uint8_t, uint32_t, uint64_t

from streamer.matching.distances cimport Text, is_digit
from streamer.matching.signatures cimport Spelling

cdef enum:
    MOST_WORDS = 32
    # Credit is counted in sixteenths of a word.
    WHOLE = 16

cdef enum Shape:
    LETTERS
    # One letter, as in "Series B".
    LETTER
    NUMBER
    # Letters and digits, as in "64gb" or "k12s".
    CODE
    # Those of `telling_words.py`. The lexicon gives these shapes.
    CHOICE
    NOTICE


cdef struct Word:
    uint64_t hash
    # The same for two words that differ only in their numbers, or are choices of one kind.
    uint32_t pattern
    # Within the phrase's text.
    int start, length
    int16_t worth
    uint8_t shape


cdef struct Phrase:
    # Without its spaces, so that neighbouring words can be read as one.
    Text text
    int count
    Word* words


cdef struct Coverage:
    # For each word: how much of it the other phrase has, and whether a rival stands there.
    uint8_t credit[MOST_WORDS]
    uint8_t rivalled[MOST_WORDS]


cdef inline bint is_numeric(uint32_t character) noexcept:
    """A word holds a point only within a number."""
    return is_digit(character) or character == c"."


cdef int count_words(Spelling spelling) noexcept
cdef void read_phrase(Spelling spelling, Text text, Phrase* phrase) noexcept
cdef void align(Phrase* a, Phrase* b, Coverage* ours, Coverage* theirs) noexcept
