"""How each built-in type grades two unequal values.

A rule returns an index into its type's levels, which are named where the type is defined.
"""

cimport cython
from cpython.conversion cimport PyOS_string_to_double
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t, uint32_t

from streamer.domain.buffers cimport uint32s
from streamer.domain.hashes cimport hash_pair
from streamer.matching.distances cimport (
    after, as_str, before, equal, hash_of, is_digit, jaro_winkler, one_abridges_other,
    one_holds_other, shared_end, shared_start, shorter, within_edits,
)

from array import array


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


cdef Compare _compiled(Rule rule, function=None):
    cdef Compare compare = Compare(function)
    compare.rule = rule
    return compare


cdef int _in_python(Compare self, Text a, Text b) except -1:
    return max(self.function(as_str(a), as_str(b)), 0)


cdef inline bint _similar(Text a, Text b) noexcept:
    return <float>jaro_winkler(a, b) >= <float>0.84


cdef int _are_nicknames(Compare self, Text a, Text b) except -1:
    cdef HashTable known
    if self.known is None:
        known = HashTable()
        for name, forms in self.function().items():
            one = _characters(name)
            for other in map(_characters, forms):
                known.setdefault(hash_pair(hash_of(_text(one)), hash_of(_text(other))), 1)
        self.known = known
    return self.known.get(hash_pair(hash_of(a), hash_of(b)), 0)


cdef int _given_name(Compare self, Text a, Text b) except -1:
    cdef int least = shorter(a, b)
    cdef bint begins = shared_start(a, b) == least
    if least > 2 and within_edits(a, b, 1):
        return 1
    if (begins and least > 1) or _are_nicknames(self, a, b):
        return 2
    if begins:
        return 3
    return 4 if _similar(a, b) or (least > 4 and within_edits(a, b, 2)) else 5


cdef int _surname(Compare self, Text a, Text b) except -1:
    cdef int least = shorter(a, b)
    if least > 2 and within_edits(a, b, 1):
        return 1
    if (least > 4 and within_edits(a, b, 2)) or (least > 3 and one_holds_other(a, b)):
        return 2
    return 3 if shared_start(a, b) == least or _similar(a, b) else 4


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


cdef int _date(Compare self, Text a, Text b) except -1:
    cdef int64_t one = _whole(a), other = _whole(b)
    cdef int64_t years = one // 10_000 - other // 10_000
    one, other = one % 10_000, other % 10_000
    cdef int64_t month = one // 100, day = one % 100
    cdef int64_t other_month = other // 100, other_day = other % 100
    cdef int i, unlike = 0
    if years == 0 and month == other_day and day == other_month:
        return 1
    if within_edits(a, b, 1):
        return 2
    if years == 0 and (min(one, other) <= 101 or (month == other_month and day * other_day == 0)):
        return 3
    for i in range(shorter(a, b)):
        unlike += a.at[i] != b.at[i]
    if one == other or unlike == 2:
        return 4
    return 5 if -1 <= years <= 1 else 6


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
    if shared_end(a, b) >= max(shorter(a, b) - 1, 7):
        return 1
    return 2 if within_edits(a, b, 1) else 3


cdef inline Text _unnumbered(Text text) noexcept:
    while text.length and is_digit(text.at[text.length - 1]):
        text.length -= 1
    return text


cdef int _email(Compare self, Text a, Text b) except -1:
    cdef Text one = before(a, c"@"), other = before(b, c"@")
    cdef int least = shorter(one, other)
    if equal(one, other):
        if within_edits(a, b, 2):
            return 1
        if least > 5:
            return 2
    # ann1@ and ann2@ are two mailboxes.
    elif least > 4 and within_edits(a, b, 1) and not equal(_unnumbered(one), _unnumbered(other)):
        return 1
    return 3 if least and within_edits(one, other, (min(least, 12) - 1) // 3) else 4


cdef int _url(Compare self, Text a, Text b) except -1:
    a, b = before(a, c"/"), before(b, c"/")
    return 1 if equal(a, b) else 2 if within_edits(a, b, 1) else 3


cdef int _identifier(Compare self, Text a, Text b) except -1:
    if shorter(a, b) > 4 and within_edits(a, b, 1):
        return 1
    return 2 if shorter(a, b) > 5 and within_edits(a, b, 2) else 3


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


def given_names(nicknames):
    """`nicknames` is called when first needed, for each name's other forms."""
    return _compiled(_given_name, nicknames)


surnames = _compiled(_surname)
dates = _compiled(_date)
years = _compiled(_year)
postcodes = _compiled(_postcode)
coordinates = _compiled(_coordinates)
phones = _compiled(_phone)
emails = _compiled(_email)
urls = _compiled(_url)
identifiers = _compiled(_identifier)
numbers = _compiled(_number)
quantities = _compiled(_quantity)
durations = _compiled(_duration)
categories = _compiled(_category)
codes = _compiled(_codes)
# For types with no level between equal and different.
differ = _compiled(_differ)
