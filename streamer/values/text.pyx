"""Cuts a value into plain words. Most values are ASCII, and those take one pass."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize

from streamer.values import folding, placeholders

cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)

cdef enum:
    LONGEST = 1024

# What each ASCII character folds to: a letter or digit, a space, or 0 if it is dropped.
cdef char FOLDED[128]
FOLDED[:] = [ord(folding.FOLDING[code] or "\0") for code in range(128)]
cdef frozenset PLACEHOLDERS = placeholders.PLACEHOLDERS


cpdef list words(str value):
    """Lower-case words without accents or punctuation."""
    if value is None:
        raise TypeError("a value must be text")
    cdef char word[LONGEST]
    cdef Py_ssize_t i, length, filled = 0
    if not PyUnicode_IS_ASCII(value) or len(value) > LONGEST or "&" in value:
        return folding.folded(value).split()
    cdef const char* data = PyUnicode_AsUTF8AndSize(value, &length)
    cdef list found = []
    cdef char folded
    for i in range(length + 1):
        folded = FOLDED[<int>data[i]] if i < length else c" "
        if folded == c" ":
            if filled:
                found.append(word[:filled].decode("ascii"))
            filled = 0
        elif folded:
            word[filled] = folded
            filled += 1
    return found


cpdef bint is_placeholder(str squeezed) except -1:
    """Whether folded text, with its spaces removed, only says that there is no value."""
    return squeezed in PLACEHOLDERS


cpdef list real_words(str value):
    """The words of a value, or none for a placeholder."""
    cdef list found = words(value)
    if "".join(found) in PLACEHOLDERS:
        return []
    # "Unknown Unknown", "FNU LNU" and "N/A N/A".
    if len(found) > 1 and found[0] in PLACEHOLDERS and PLACEHOLDERS.issuperset(found):
        return []
    return [] if len(found) == 4 and found == ["n", "a", "n", "a"] else found


def plain(str value not None):
    return " ".join(real_words(value))


def squeezed(str value not None):
    return "".join(real_words(value))


def has_digit(str value not None):
    cdef Py_UCS4 character
    for character in value:
        if character.isdecimal():
            return True
    return False


def digits(str value not None):
    """Only the ASCII digits."""
    cdef Py_UCS4 character
    cdef char found[LONGEST]
    cdef Py_ssize_t count = 0
    if len(value) > LONGEST:
        return "".join([digits(value[at : at + LONGEST]) for at in range(0, len(value), LONGEST)])
    for character in value:
        if "0" <= character <= "9":
            found[count] = <char>character
            count += 1
    return found[:count].decode("ascii")


def is_filler(str digits not None):
    """Whether a number was typed only to get past a form: 0000000, 9999999, 123456789."""
    if len(digits) < 6:
        return digits.count("0") == len(digits)
    return digits.count(digits[0]) == len(digits) or (
        len(digits) > 7 and digits in "01234567890 9876543210"
    )


def wordset(spaced):
    return frozenset(spaced.split())


def phrases(table):
    """The words of each phrase in a list such as "private limited, S.A. de C.V."."""
    return [tuple(words(phrase)) for phrase in table.split(",")]


def spellings(table):
    """Each variant's standard form, from groups such as "street st str, road rd"."""
    groups = [group.split() for group in table.split(",")]
    return {variant: group[0] for group in groups for variant in group}
