"""How alike the names of two things are: companies, products, works and streets.

Each word has a *worth*. It grows with the word's rarity, and with how faithfully the spellings of
one entity repeat it, which `training/word_worths.py` learns. The likeness of two names comes from
the share of each one's worth that the other covers, as `alignment.pyx` finds it.

Only arithmetic and square roots are used, which give the same bits on every processor.
"""

cimport cython
from libc.math cimport sqrt

from streamer.domain.buffers cimport zeros
from streamer.domain.hashes cimport hash_bytes, hash_pair, hash_text
from streamer.matching.alignment cimport (
    CHOICE, NOTICE, NUMBER, WHOLE, Coverage, align, count_words, is_numeric, read_phrase,
)
from streamer.matching.distances cimport after, before
from streamer.matching.signatures cimport next_word

from streamer.matching import telling_words
from streamer.matching.signatures import RARE_WORD

# The worth of a word that nothing else has.
RARE_WORTH = 100

cdef enum:
    # A model code says which product this is, where the words around it only describe it.
    CODE_TIMES = 4
    SHORTEST_CODE = 4

cdef double RARE = RARE_WORD, RAREST_WORTH = RARE_WORTH
# How much of a word is forgiven when the other record has it in another field.
cdef double FORGIVEN = 0.8
# What each rival leaves of the likeness.
cdef double PER_RIVAL = 0.4
# Two names that are this alike in their other words differ *only* in their rivals.
cdef double ALIKE_OTHERWISE = 0.7


@cython.final
cdef class Lexicon:
    """Knows what each word is worth: as `learned`, by digest, or else by the signer's rarity."""

    def __init__(self, Signer signer not None, learned):
        self.signer = signer
        self.learned = Digests(learned)
        self.kinds = HashTable()
        for word in telling_words.NOTICES:
            self.kinds.setdefault(hash_text(word), 0)
        for number, choices in enumerate(telling_words.CHOICES, 1):
            for word in choices:
                self.kinds.setdefault(hash_text(word), number)

    cdef int worth(self, uint64_t hash, Spelling word) noexcept:
        cdef double rarity
        cdef int worth = self.learned.get(hash, 0)
        if not worth:
            rarity = self.signer.weight(hash) / RARE
            worth = max(<int>(RAREST_WORTH * rarity * sqrt(rarity)), 1)
        return worth * CODE_TIMES if _is_model_code(word) else worth

    cdef int read(self, Spelling spelling, Text text, Names* names) except -1:
        """Cut a cell into its names, between which stands ";", and those into words."""
        cdef Spelling parts[MOST_NAMES]
        cdef int i, words = 0
        names.count = _split(spelling, parts)
        for i in range(names.count):
            words += count_words(parts[i])
        names.words = <Word*>zeros(words, sizeof(Word))
        words = 0
        for i in range(names.count):
            names.each[i].words = names.words + words
            read_phrase(parts[i], before(text, c";"), &names.each[i])
            _appraise(self, parts[i], &names.each[i])
            words += names.each[i].count
            text = after(text, min(names.each[i].text.length + 1, text.length))
        return 0


cdef int _split(Spelling spelling, Spelling* parts) noexcept:
    cdef int at, start = 0, count = 0
    for at in range(spelling.length + 1):
        if count < MOST_NAMES and (at == spelling.length or spelling.at[at] == c";"):
            parts[count] = Spelling(spelling.at + start, at - start)
            count += 1
            start = at + 1
    return count


cdef void _appraise(Lexicon lexicon, Spelling spelling, Phrase* phrase) noexcept:
    cdef Spelling spelt
    cdef Word* word
    cdef int i, kind
    for i in range(phrase.count):
        next_word(&spelling, &spelt)
        word = phrase.words + i
        word.worth = lexicon.worth(word.hash, spelt)
        kind = lexicon.kinds.get(word.hash, -1)
        if kind >= 0:
            word.shape = CHOICE if kind else NOTICE
            word.pattern = kind


cdef bint _is_model_code(Spelling word) noexcept:
    """ "fx37k" and "49uk6300" are. A number with its unit, such as "64gb" or "24x36cm", is not."""
    cdef int i
    for i in range(1, word.length if word.length >= SHORTEST_CODE else 0):
        if is_numeric(word.at[i]) and not is_numeric(word.at[i - 1]):
            if word.at[i - 1] != c"x" or i == 1 or not is_numeric(word.at[i - 2]):
                return True
    return False


cdef inline int _bit(uint64_t hash, int which) noexcept:
    return hash_pair(hash, 0) >> 16 * which & (64 * VOCABULARY_LIMBS - 1)


cdef void note_words(Spelling spelling, uint64_t* vocabulary) noexcept:
    cdef Spelling word
    cdef int which, bit
    while next_word(&spelling, &word):
        for which in range(3):
            bit = _bit(hash_bytes(word.at, word.length), which)
            vocabulary[bit // 64] |= 1ULL << bit % 64


cdef inline bint _has_word(uint64_t* vocabulary, uint64_t hash) noexcept:
    cdef int which, bit
    for which in range(3):
        bit = _bit(hash, which)
        if not vocabulary[bit // 64] >> bit % 64 & 1:
            return False
    return True


cdef struct Side:
    # Sums of worth: of all words, of what the other name covers, and of the rivals.
    double whole, covered, rivalled
    int rivals
    bint has_notice
    # How many words the other name lacks, and whether its last is one that numbers a sequel.
    int lacked
    bint has_sequel


cdef inline Side _side(Phrase* phrase, Coverage* coverage, uint64_t* others_words) noexcept:
    cdef Side side = Side(0, 0, 0, 0, False, 0, False)
    cdef Word* word
    cdef int i
    for i in range(phrase.count):
        word = phrase.words + i
        side.whole += word.worth
        if coverage.credit[i]:
            side.covered += word.worth * coverage.credit[i] / <double>WHOLE
        elif others_words and _has_word(others_words, word.hash):
            side.whole -= FORGIVEN * word.worth
        elif coverage.rivalled[i]:
            side.rivalled += word.worth
            side.rivals += 1
        else:
            side.lacked += 1
            side.has_notice |= word.shape == NOTICE
            side.has_sequel = i == phrase.count - 1 and _numbers_a_sequel(phrase, word)
    return side


cdef inline bint _numbers_a_sequel(Phrase* phrase, Word* word) noexcept:
    """The 2 of "Iron Harbor 2" does. The first of a series often has no number.

    A 5 may be a V that is left of a legal form, such as "B.V.".
    """
    return word.shape == NUMBER and word.length == 1 and c"1" < phrase.text.at[word.start] < c"5"


cdef inline double _mean_share(double one, double other) noexcept:
    """Leaning on the better covered name forgives added words more than changed ones."""
    cdef double better = max(one, other), both = sqrt(one * other)
    return sqrt(both * sqrt(both * better))


cdef Likeness _liken_phrases(Phrase* a, Phrase* b, uint64_t* all_of_a, uint64_t* all_of_b) noexcept:
    cdef Coverage ours, theirs
    align(a, b, &ours, &theirs)
    cdef Side one = _side(a, &ours, all_of_b), other = _side(b, &theirs, all_of_a)
    if not (one.covered and other.covered):
        return Likeness(0, min(one.rivals, other.rivals) > 0 and a.count == b.count == 1)
    cdef Likeness likeness = Likeness(_mean_share(one.covered / one.whole, other.covered / other.whole), False)
    cdef int rivals = min(one.rivals, other.rivals) + (one.has_notice != other.has_notice)
    if (one.has_sequel or other.has_sequel) and one.lacked + other.lacked == 1 and not rivals:
        return Likeness(likeness.share * PER_RIVAL, True)
    if rivals:
        likeness.rivalled = ALIKE_OTHERWISE <= _mean_share(
            one.covered / (one.whole - one.rivalled), other.covered / (other.whole - other.rivalled)
        )
        likeness.share *= PER_RIVAL if rivals == 1 else PER_RIVAL * PER_RIVAL
    return likeness


cdef Likeness liken(Names* a, Names* b, uint64_t* all_of_a, uint64_t* all_of_b) noexcept:
    """That of the closest two names, given the words of each record's other fields, or NULL."""
    cdef Likeness found, best = Likeness(-1, False)
    cdef int i, j
    for i in range(a.count):
        for j in range(b.count):
            found = _liken_phrases(&a.each[i], &b.each[j], all_of_a, all_of_b)
            if found.share > best.share or (found.share == best.share and found.rivalled):
                best = found
    return best
