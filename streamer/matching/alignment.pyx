"""Finds, for each word of a name, what stands for it in another name.

Order does not matter. A word is looked for in this order, and the first form found counts:

1. The same word.
2. The same letters with other spaces: "mix2" and "mix 2".
3. A clipped or misspelt word: "univ", "engy", "technlogy". Numbers are never misspelt.
4. An acronym: "nvtp" and "northern valley timber products".

A number, series letter, code or choice that is left over on both sides has a *rival*: "fund 2" and
"fund 3". It is what tells two things apart, however alike the rest is.

Nothing here knows what a word is worth, so learning can align a pair once and weigh it often.
"""

from libc.string cimport memset

from streamer.domain.hashes cimport hash_bytes, hash_start, hash_step
from streamer.matching.distances cimport (
    after, is_digit, one_abridges_other, one_holds_other, precedes, shared_start, shorter,
    within_edits,
)
from streamer.matching.signatures cimport next_word

cdef enum:
    # The credit for each inexact form, out of WHOLE.
    MISSPELT = 14
    CLIPPED = 13
    SAME_STEM = 11
    # A code this long is a model's own, so letters around it only name its market or its finish.
    LONG_CODE = 6
    LONGEST_CODE = 40
    LONGEST_ACRONYM = 8
    # An acronym may skip words this short, such as "of" and "and".
    SKIPPED = 3


cdef int count_words(Spelling spelling) noexcept:
    cdef Spelling word
    cdef int count = 0
    while count < MOST_WORDS and next_word(&spelling, &word):
        count += 1
    return count


cdef void read_phrase(Spelling spelling, Text text, Phrase* phrase) noexcept:
    """Cut a cell's value into `phrase.words`, which has room for `count_words` of them."""
    cdef Spelling spelt
    cdef Word* word
    cdef int i, start = 0
    phrase.text = text
    phrase.count = 0
    while phrase.count < MOST_WORDS and next_word(&spelling, &spelt):
        word = phrase.words + phrase.count
        word.hash = hash_bytes(spelt.at, spelt.length)
        word.start = start
        word.length = 0
        for i in range(spelt.length):
            # Each character has one byte that does not continue another.
            word.length += spelt.at[i] & 0xC0 != 0x80
        _find_shape(_letters(phrase, word), word)
        start += word.length
        phrase.count += 1


cdef void _find_shape(Text letters, Word* word) noexcept:
    cdef uint64_t pattern = hash_start()
    cdef int i, digits = 0
    for i in range(letters.length):
        if not is_numeric(letters.at[i]):
            pattern = hash_step(pattern, letters.at[i] & 0xFF)
        elif not (i and is_numeric(letters.at[i - 1])):
            pattern = hash_step(pattern, c"#")
        digits += is_numeric(letters.at[i])
    word.pattern = <uint32_t>pattern
    if digits:
        word.shape = NUMBER if digits == letters.length else CODE
    elif letters.length == 1 and letters.at[0] < 0x80:
        word.shape = LETTER
    else:
        word.shape = LETTERS


cdef inline Text _letters(Phrase* phrase, Word* word) noexcept:
    return Text(phrase.text.at + word.start, word.length)


cdef inline void _give(Coverage* coverage, int word, int credit) noexcept:
    coverage.credit[word] = max(coverage.credit[word], credit)


cdef void align(Phrase* a, Phrase* b, Coverage* ours, Coverage* theirs) noexcept:
    # Some steps take the first fit, so the pair is put in order to make them symmetric.
    if precedes(b.text, a.text) or (not precedes(a.text, b.text) and b.count < a.count):
        a, b, ours, theirs = b, a, theirs, ours
    memset(ours, 0, sizeof(Coverage))
    memset(theirs, 0, sizeof(Coverage))
    _find_same(a, b, ours, theirs)
    _find_respaced(a, b, ours, theirs)
    _find_respaced(b, a, theirs, ours)
    _find_inexact(a, b, ours, theirs)
    _find_acronyms(a, b, ours, theirs)
    _find_acronyms(b, a, theirs, ours)
    _find_rivals(a, b, ours, theirs)


cdef void _find_same(Phrase* a, Phrase* b, Coverage* ours, Coverage* theirs) noexcept:
    cdef int i, j
    for i in range(a.count):
        for j in range(b.count):
            if a.words[i].hash == b.words[j].hash:
                ours.credit[i] = theirs.credit[j] = WHOLE


cdef void _find_respaced(Phrase* a, Phrase* b, Coverage* ours, Coverage* theirs) noexcept:
    """Words of `a` that are several neighbouring words of `b`."""
    cdef int i, first, last, end, credit
    cdef Text word
    for i in range(a.count):
        word = _letters(a, a.words + i)
        for first in range(0 if ours.credit[i] else b.count - 1):
            if b.words[first].length >= word.length:
                continue
            if shared_start(word, after(b.text, b.words[first].start)) < word.length:
                continue
            end = b.words[first].start + word.length
            last = first
            while last + 1 < b.count and b.words[last + 1].start < end:
                last += 1
            credit = WHOLE
            if b.words[last].start + b.words[last].length != end:
                if a.words[i].shape != CODE or word.length < LONG_CODE or _splits_number(b.text, end):
                    continue
                credit = CLIPPED
            _give(ours, i, credit)
            for last in range(first, last + 1):
                _give(theirs, last, credit)


cdef inline bint _splits_number(Text text, int at) noexcept:
    return 0 < at < text.length and is_digit(text.at[at - 1]) and is_digit(text.at[at])


cdef void _find_inexact(Phrase* a, Phrase* b, Coverage* ours, Coverage* theirs) noexcept:
    cdef int i, j, credit
    cdef Word* one
    cdef Word* other
    for i in range(a.count):
        one = a.words + i
        for j in range(0 if ours.credit[i] == WHOLE else b.count):
            other = b.words + j
            if theirs.credit[j] == WHOLE:
                continue
            if one.shape == CODE and other.shape == CODE:
                credit = _alike_codes(_letters(a, one), _letters(b, other))
            elif _may_be_misspelt(one, other) or _may_be_misspelt(other, one):
                credit = _alike_words(_letters(a, one), _letters(b, other))
            else:
                continue
            _give(ours, i, credit)
            _give(theirs, j, credit)


cdef inline bint _may_be_misspelt(Word* word, Word* meant) noexcept:
    return word.shape == LETTERS and meant.shape in (LETTERS, CHOICE, NOTICE)


cdef inline int _alike_words(Text a, Text b) noexcept:
    cdef int least = shorter(a, b), most = max(a.length, b.length), common = shared_start(a, b)
    if least < 3:
        return 0
    if most > 4 and within_edits(a, b, 1 if least < 9 else 2):
        return MISSPELT
    if common == least:
        return CLIPPED
    # "engy" and "mgmt" keep a word's first and last letters, and some between.
    if common and least <= 5 < most - 1 and a.at[a.length - 1] == b.at[b.length - 1]:
        if one_abridges_other(a, b):
            return SAME_STEM
    return SAME_STEM if common >= 5 and 3 * common >= 2 * least else 0


cdef inline int _alike_codes(Text a, Text b) noexcept:
    if a.length > b.length:
        a, b = b, a
    if a.length < LONG_CODE or b.length > LONGEST_CODE or not one_holds_other(a, b):
        return 0
    return 0 if shared_start(a, b) == a.length and _splits_number(b, a.length) else CLIPPED


cdef void _find_acronyms(Phrase* a, Phrase* b, Coverage* ours, Coverage* theirs) noexcept:
    """Words of `a` that are the initials of words of `b`."""
    cdef int i, first, last, word
    for i in range(a.count):
        if ours.credit[i] or a.words[i].shape != LETTERS or a.words[i].length > LONGEST_ACRONYM:
            continue
        for first in range(b.count - 1):
            last = _spelt_out(_letters(a, a.words + i), b, first, theirs)
            if last:
                ours.credit[i] = CLIPPED
                for word in range(first, last + 1):
                    _give(theirs, word, CLIPPED)
                break


cdef inline int _spelt_out(Text acronym, Phrase* phrase, int first, Coverage* coverage) noexcept:
    """The last of the words from `first` whose initials are the acronym, or else 0."""
    cdef int word, found = 0
    for word in range(first, phrase.count):
        if phrase.text.at[phrase.words[word].start] == acronym.at[found] and not coverage.credit[word]:
            found += 1
            if found == acronym.length:
                return word
        elif word == first or phrase.words[word].length > SKIPPED:
            break
    return 0


cdef void _find_rivals(Phrase* a, Phrase* b, Coverage* ours, Coverage* theirs) noexcept:
    cdef int i, j
    cdef bint is_bare
    for i in range(a.count):
        for j in range(0 if ours.credit[i] or a.words[i].shape == LETTERS else b.count):
            if not theirs.credit[j] and _are_rivals(a, a.words + i, b, b.words + j):
                is_bare = a.words[i].shape in (NUMBER, LETTER)
                if not is_bare or _same_beside(a, i - 1, b, j - 1) or _same_beside(a, i + 1, b, j + 1):
                    ours.rivalled[i] = theirs.rivalled[j] = True


cdef inline bint _same_beside(Phrase* a, int i, Phrase* b, int j) noexcept:
    """Whether these places hold like words, or are both past an end.

    A bare number says what it counts only by its place: the 2 of "fund 2" is no rival of the 9 in
    "9 elm street".
    """
    cdef bint inside_a = 0 <= i < a.count, inside_b = 0 <= j < b.count
    if not (inside_a and inside_b):
        return inside_a == inside_b
    if a.words[i].hash == b.words[j].hash:
        return True
    return shared_start(_letters(a, a.words + i), _letters(b, b.words + j)) >= 2


cdef inline bint _are_rivals(Phrase* a, Word* one, Phrase* b, Word* other) noexcept:
    if one.shape != other.shape or one.shape == NOTICE:
        return False
    if one.shape == LETTER or one.pattern == other.pattern:
        return True
    if one.shape != CODE:
        return False
    # Codes of one family, such as "k12" and "k12s".
    cdef Text first = _letters(a, one), second = _letters(b, other)
    cdef int common = shared_start(first, second)
    return common > 3 or 2 * common > shorter(first, second) > 2
