"""Compares text: which spellings are one value, and how far different values are alike."""

import re

from anyascii import anyascii
from rapidfuzz.distance import Indel

from streamer.values.folding import repaired

# A hyphen after a number, as in "5-7" and "5 -7", makes a range.
cdef object _MINUS = re.compile(r"(?<![\w)%.])(?<!\d )[-−–](?=[$€£]?\.?\d)")
cdef object _BOUND = re.compile(r"[<>≤≥](?==? ?[-$€£]?\.?\d)")
cdef object _NEEDLESS_SPACE = re.compile(r"(?<!\d) | (?!\d)")
cdef frozenset _JOINERS = frozenset({"and", "with", "by", "et", "al", "etc"})
cdef object _similarity = Indel.normalized_similarity

cdef enum:
    # Shorter words that differ by a letter are usually different words.
    _TYPO_LENGTH = 6
    # A longer run of letters is a code or a sequence, in which each one counts.
    _LONGEST_WORD = 60
    _MAX_WORDS = 60
    _MAX_CHARACTERS = 1000


cpdef tuple words_of(str text):
    """Lower-case ASCII words, with no punctuation."""
    cdef Py_UCS4 c
    for c in text:
        if c > 127 or c in "'&" or "A" <= c <= "Z":
            text = repaired(text)
            text = text if text.isascii() else anyascii(text)
            text = text.lower().replace("'", "").replace("&", " and ")
            break
    cdef list words = []
    cdef Py_ssize_t start, end = 0, size = len(text)
    while end < size:
        start = end
        while end < size and _in_word(text[end]):
            end += 1
        if end == start:
            end += 1
        else:
            end = _past_signs(text, end)
            words.append(text[start:end])
    return tuple(words)


cdef inline bint _in_word(Py_UCS4 c) noexcept:
    return "a" <= c <= "z" or "0" <= c <= "9"


cdef Py_ssize_t _past_signs(str text, Py_ssize_t start) except -1:
    """A sign that ends a word is part of it: A+, A-, C#."""
    cdef Py_ssize_t end = start, size = len(text)
    while end < size and text[end] in "+#":
        end += 1
    if end > start:
        return end - (end < size and _in_word(text[end]))
    return end + (0 < size - end <= 2 and text[end:] in ("-", "-\n"))


def with_signs_spelled(str text):
    """Unlike other punctuation, what stands before a number changes it: "-5" and "<5" are not 5."""
    cdef Py_UCS4 c, before = " "
    for c in text:
        if c in "<>≤≥" or (c in "-−–" and not before.isalnum()):
            return _MINUS.sub(" minus ", _BOUND.sub(_bound_spelled, text))
        before = c
    return text


def _bound_spelled(sign):
    return " under " if sign[0] in "<≤" else " over "


def run_together(str spaced):
    """Keeps spaces only between digits: "mc donald" is "mcdonald", but "1 23" is not "12 3"."""
    cdef Py_ssize_t i
    for i in range(1, len(spaced) - 1):
        if spaced[i] == " " and spaced[i - 1].isdecimal() and spaced[i + 1].isdecimal():
            return _NEEDLESS_SPACE.sub("", spaced)
    return spaced.replace(" ", "")


def same_text(tuple a, tuple b):
    """Whether the words differ only by a slip, or by abbreviating a minority of them."""
    cdef Py_ssize_t i, changed = 0, size = len(a)
    cdef str x, y
    if size != len(b):
        return False
    for i in range(size):
        x, y = a[i], b[i]
        if x != y:
            changed += 1
            if not (_is_typo(x, y) or (size > 1 and _abbreviates(x, y))):
                return False
    return changed <= max(1, size // 2)


def likeness(str a, str b):
    """From 0 for strings that share half their letters or less, to 1 for the same words."""
    if len(a) == len(b) and " " in a and sorted(a.split()) == sorted(b.split()):
        return 1.0
    cdef double shared = _similarity(a[:_MAX_CHARACTERS], b[:_MAX_CHARACTERS])
    return max(0.0, 2 * shared - 1)


def bag_of(str text):
    """A list's words in no order, so that "Voss, Mara; Li, Bo" is "Bo Li and Mara Voss"."""
    return tuple(sorted(set(words_of(text)) - _JOINERS))


def unmatched(tuple a, tuple b):
    """How many words of each bag the other lacks, slips and initials aside."""
    cdef set shared = set(a) & set(b)
    cdef list ours = [w for w in a if w not in shared], theirs = [w for w in b if w not in shared]
    if shared and len(ours) + len(theirs) <= _MAX_WORDS:
        for word in list(ours):
            for twin in theirs:
                if _is_typo(word, twin) or _abbreviates(word, twin):
                    ours.remove(word)
                    theirs.remove(twin)
                    break
    # Beside whole words a lone letter is an initial. In a list of letters it is an item.
    for word in shared:
        if len(word) > 1:
            only_a, only_b = _without_initials(ours), _without_initials(theirs)
            # An initial may be left out, but "Voss, M." is not "Voss, K.".
            clash = only_a < len(ours) and only_b < len(theirs)
            return only_a + clash, only_b + clash
    return len(ours), len(theirs)


cpdef bint one_slip_apart(str a, str b) except -1:
    """Whether at most one letter is added, dropped, changed or swapped with its neighbour."""
    cdef Py_ssize_t start = 0, i = len(a), j = len(b)
    while start < i and start < j and a[start] == b[start]:
        start += 1
    while i > start and j > start and a[i - 1] == b[j - 1]:
        i, j = i - 1, j - 1
    if i == j == start + 2:
        return a[start] == b[start + 1] and a[start + 1] == b[start]
    return max(i, j) <= start + 1


cdef Py_ssize_t _without_initials(list words) except -1:
    return len([word for word in words if len(word) > 1 or word.isdigit()])


cdef bint _is_typo(str a, str b) except -1:
    cdef Py_ssize_t shorter = min(len(a), len(b))
    if not _TYPO_LENGTH <= shorter <= _LONGEST_WORD:
        return False
    return one_slip_apart(a, b) and a.isalpha() and b.isalpha()


cdef bint _abbreviates(str a, str b) except -1:
    cdef str part = a if len(a) < len(b) else b, whole = b if len(a) < len(b) else a
    if len(whole) < len(part) + 2 or part[0] != whole[0]:
        return False
    if not (whole.startswith(part) or (len(part) == 2 and part[1] == whole[-1])):
        return False
    # "Henry V" is not "Henry VI".
    return whole.isalpha() and bool(whole.strip("ivx"))
