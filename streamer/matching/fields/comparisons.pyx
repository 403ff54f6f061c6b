"""How each built-in type grades two unequal values.

A rule returns an index into its type's levels, which are named where the type is defined.
"""

cimport cython
from cpython.conversion cimport PyOS_string_to_double
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t

from streamer.domain.buffers cimport uint32s
from streamer.domain.hashes cimport HashTable
from streamer.matching.distances cimport (
    after, as_str, before, equal, hash_of, is_digit, one_abridges_other,
    one_holds_other, shared_end, shared_start, shorter, within_edits,
)

from array import array

from streamer.values.emails import ROLE_MAILBOXES

cdef enum:
    # The digits of a phone number after its area code.
    LOCAL_DIGITS = 7
    # House numbers this close are those of neighbours.
    NEXT_DOORS = 10
    LONGEST_PREFIX = 3
    FEWEST_AFTER_PREFIX = 7


@cython.final
cdef class Compare:
    """A compiled rule, or else a Python function of two values."""

    def __init__(self, function):
        self.rule, self.function = _in_python, function

    def __call__(self, str left, str right):
        one, other = _characters(left), _characters(right)
        return self.rule(self, _text(one), _text(other))


cdef _characters(str value):
    return array("I", map(ord, value + "\0"))


cdef Text _text(characters):
    return Text(uint32s(characters, len(characters)), len(characters) - 1)


cdef Compare compiled(Rule rule, function=None):
    cdef Compare compare = Compare(function)
    compare.rule = rule
    return compare


cdef uint64_t hash_of_word(str word) except? 0:
    """What `hash_of` gives for the same text."""
    characters = _characters(word)
    return hash_of(_text(characters))


cdef int _in_python(Compare self, Text a, Text b) except -1:
    return max(self.function(as_str(a), as_str(b)), 0)


cdef inline int64_t _whole(Text digits) noexcept:
    cdef int64_t number = 0
    cdef int i
    for i in range(min(digits.length, 9)):
        number = 10 * number + digits.at[i] - c"0"
    return number


cdef double _decimal(Text digits) except? -1:
    cdef char spelt[64]
    cdef int i, length = min(digits.length, 63)
    for i in range(length):
        spelt[i] = <char>digits.at[i]
    spelt[length] = 0
    return PyOS_string_to_double(spelt, NULL, NULL)


cdef inline bint _may_be_equal(int64_t one, int64_t other) noexcept:
    """A part of a date that is not known is 0."""
    return one == other or one == 0 or other == 0


cdef int _date(Compare self, Text a, Text b) except -1:
    cdef int64_t year = _whole(a) // 10_000, other_year = _whole(b) // 10_000
    cdef int64_t one = _whole(a) % 10_000, other = _whole(b) % 10_000
    cdef int64_t month = one // 100, day = one % 100
    cdef int64_t other_month = other // 100, other_day = other % 100
    cdef int64_t gap = max(year - other_year, other_year - year)
    cdef int by_distance = 5 if gap <= 1 else 6 if gap <= 3 else 7 if gap <= 10 else 8
    cdef int i, unlike = 0
    if not (year and other_year):
        return 3 if month == other_month and _may_be_equal(day, other_day) else 8
    if not (day and other_day):
        if year == other_year and _may_be_equal(month, other_month):
            return 3
        # A date without its day is an estimate, and has too few digits for a typo to show.
        return by_distance
    if year == other_year and month == other_day and day == other_month:
        return 1
    if within_edits(a, b, 1):
        return 2
    # The first of January often stands for a day that is not known.
    if year == other_year and min(one, other) == 101:
        return 3
    for i in range(shorter(a, b)):
        unlike += a.at[i] != b.at[i]
    if one == other or unlike == 2:
        return 4
    return by_distance


cdef int _year(Compare self, Text a, Text b) except -1:
    return 1 if _whole(a) - _whole(b) in (-1, 1) else 2


cdef int _postcode(Compare self, Text a, Text b) except -1:
    cdef int common = shared_start(a, b)
    if within_edits(a, b, 1):
        return 1
    return 2 if common >= max(shorter(a, b) - 2, 3) else 3 if common >= 2 else 4


cdef int _coordinates(Compare self, Text a, Text b) except -1:
    cdef Text one = before(a, c","), other = before(b, c",")
    cdef double north = _decimal(one), other_north = _decimal(other)
    cdef double across = fabs(
        _decimal(after(a, min(one.length + 1, a.length)))
        - _decimal(after(b, min(other.length + 1, b.length)))
    )
    # Bhaskara's cosine needs only arithmetic, which gives the same bits on every processor.
    cdef double middle = (north + other_north) / 2, up = north - other_north
    cdef double squared = min(middle * middle, 8100)
    across = min(across, 360 - across) * (32400 - 4 * squared) / (32400 + squared)
    cdef double km = 111.2 * sqrt(up * up + across * across)
    return 1 if km < 0.1 else 2 if km < 1 else 3 if km < 10 else 4 if km < 100 else 5


cdef int _phone(Compare self, Text a, Text b) except -1:
    cdef int least = shorter(a, b)
    if least >= LOCAL_DIGITS and shared_end(a, b) == least:
        return 1
    # One subscriber's number in two areas is two phones.
    cdef bint other_area = a.length == b.length and shared_end(a, b) >= LOCAL_DIGITS
    return 2 if within_edits(a, b, 1) and not other_area else 3


cdef inline bint _is_letter(Text text, int at) noexcept:
    return 0 <= at < text.length and text.at[at] >= c"a"


cdef bint _swaps_neighbours(Text a, Text b) noexcept:
    """Of two texts that are one edit apart."""
    return a.length == b.length and shared_start(a, b) + shared_end(a, b) == a.length - 2


cdef bint _changes_initial_or_number(Text a, Text b) noexcept:
    """Of two mailboxes that are one edit apart: whether it is a digit, or a word's end letter."""
    if a.length < b.length:
        a, b = b, a
    cdef int at = shared_start(a, b)
    if is_digit(a.at[at]) or (a.length == b.length and is_digit(b.at[at])):
        return True
    if _swaps_neighbours(a, b) or not _is_letter(a, at):
        return False
    if a.length == b.length and not _is_letter(b, at):
        return False
    return not (_is_letter(a, at - 1) and _is_letter(a, at + 1))


cdef inline Text _unnumbered(Text text) noexcept:
    while text.length and is_digit(text.at[text.length - 1]):
        text.length -= 1
    return text


cdef HashTable ROLES = HashTable()
for _mailbox in ROLE_MAILBOXES:
    ROLES.setdefault(hash_of_word(_mailbox), 1)


cdef int _email(Compare self, Text a, Text b) except -1:
    cdef Text one = before(a, c"@"), other = before(b, c"@")
    cdef int least = shorter(one, other)
    if equal(one, other):
        # Every firm has an info@, so there only the domain tells.
        if ROLES.get(hash_of(one), 0):
            return 1 if within_edits(a, b, 1) and shorter(a, b) - least > 12 else 5
        if within_edits(a, b, 2):
            return 1
        if least > 5:
            return 2
    elif within_edits(one, other, 1):
        if _changes_initial_or_number(one, other):
            return 4
        if least > 4 and within_edits(a, b, 1):
            return 1
    elif _unnumbered(one).length and equal(_unnumbered(one), _unnumbered(other)):
        return 4
    return 3 if least and within_edits(one, other, (min(least, 12) - 1) // 3) else 5


cdef int _url(Compare self, Text a, Text b) except -1:
    # A page on a shared site begins with "@", and has nothing in common with the next.
    if a.at[0] == c"@" or b.at[0] == c"@":
        return 3
    a = before(before(a, c"#"), c"/")
    b = before(before(b, c"#"), c"/")
    return 1 if equal(a, b) else 2 if within_edits(a, b, 1) else 3


cdef bint _adds_prefix(Text longer, Text bare) noexcept:
    """Whether `longer` is `bare` after a country's letters, and any zeros."""
    cdef int i = 0
    if bare.length < FEWEST_AFTER_PREFIX or not is_digit(bare.at[0]):
        return False
    while i < LONGEST_PREFIX and _is_letter(longer, i):
        i += 1
    if i < 2:
        return False
    while i < longer.length and longer.at[i] == c"0":
        i += 1
    return equal(after(longer, i), bare)


cdef bint _are_consecutive(Text a, Text b) noexcept:
    """Whether two codes may have been issued one soon after the other, check digit or none."""
    if a.length != b.length:
        return False
    cdef int i, start = shared_start(a, b)
    if start == a.length - 1:
        return True
    a = after(a, start)
    b = after(b, start)
    if a.length > 9:
        return False
    for i in range(a.length - 1):
        if not (is_digit(a.at[i]) and is_digit(b.at[i])):
            return False
    cdef int64_t gap = _whole(Text(a.at, a.length - 1)) - _whole(Text(b.at, b.length - 1))
    return gap in (-1, 1)


cdef int _identifier(Compare self, Text a, Text b) except -1:
    if _adds_prefix(a, b) or _adds_prefix(b, a):
        return 1
    if shorter(a, b) > 2 and _are_consecutive(a, b):
        return 4
    # A DOI is copied, never typed.
    if before(a, c"/").length < a.length or before(b, c"/").length < b.length:
        return 5
    if shorter(a, b) > 4 and within_edits(a, b, 1):
        return 2
    return 3 if shorter(a, b) > 5 and within_edits(a, b, 2) else 5


cdef inline Text _leading_digits(Text text) noexcept:
    cdef int count = 0
    while count < text.length and is_digit(text.at[count]):
        count += 1
    return Text(text.at, count)


cdef inline bint _clash(Text a, Text b) noexcept:
    return a.length and b.length and not equal(a, b)


cdef int _house_number(Compare self, Text a, Text b) except -1:
    """A value is digits, any letter, and any direction after a "/": "12b/n"."""
    cdef Text one = _leading_digits(a), other = _leading_digits(b)
    cdef Text door = before(a, c"/"), other_door = before(b, c"/")
    if _clash(after(a, door.length), after(b, other_door.length)):
        return 4
    if not (one.length and other.length):
        return 4
    if equal(one, other):
        return 3 if _clash(after(door, one.length), after(other_door, other.length)) else 1
    if -NEXT_DOORS <= _whole(one) - _whole(other) <= NEXT_DOORS:
        return 3
    return 2 if within_edits(one, other, 1) else 4


cdef int _number(Compare self, Text a, Text b) except -1:
    return 1 if within_edits(a, b, 1) else 2


cdef int _quantity(Compare self, Text a, Text b) except -1:
    cdef double one = _decimal(a), other = _decimal(b)
    cdef double gap = fabs(one - other), size = max(fabs(one), fabs(other))
    return 1 if gap <= 0.02 * size else 2 if gap <= 0.15 * size else 3 if gap <= 0.4 * size else 4


cdef int _duration(Compare self, Text a, Text b) except -1:
    cdef double gap = fabs(_decimal(a) - _decimal(b))
    return 1 if gap <= 1 else 2 if gap <= 5 else 3


cdef int _category(Compare self, Text a, Text b) except -1:
    if within_edits(a, b, min(shorter(a, b), 12) // 4):
        return 1
    return 2 if shared_start(a, b) and one_abridges_other(a, b) else 3


cdef int _codes(Compare self, Text a, Text b) except -1:
    if one_holds_other(a, b):
        return 1
    if shared_start(a, b) >= max(shorter(a, b) - 1, 5):
        return 2
    return 3 if within_edits(a, b, 2) else 4


cdef int _differ(Compare self, Text a, Text b) except -1:
    return 1


dates = compiled(_date)
years = compiled(_year)
postcodes = compiled(_postcode)
coordinates = compiled(_coordinates)
phones = compiled(_phone)
emails = compiled(_email)
urls = compiled(_url)
identifiers = compiled(_identifier)
house_numbers = compiled(_house_number)
numbers = compiled(_number)
quantities = compiled(_quantity)
durations = compiled(_duration)
categories = compiled(_category)
codes = compiled(_codes)
# For types with no level between equal and different.
differ = compiled(_differ)
