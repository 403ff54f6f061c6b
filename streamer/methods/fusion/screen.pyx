"""Takes placeholders out of what a cluster's records claim.

Cleaning every value to see whether it is a placeholder would double the cost of most entities. So
a quick look at its characters comes first, and only a *suspect* gets its field's full check. The
look may suspect a real value, which costs only time. It must not clear a placeholder.
"""

cimport cython

from streamer.values.text import real_words

cpdef enum Suspect:
    # Only text that has no real word.
    WORDS = 0
    # Also text with no digit, and numbers such as 0000 and 1234.
    NUMBER = 1
    # Also short dates, and the first and last days of a year.
    DATE = 2
    # An address with no digit before its "@".
    MAILBOX = 3
    ANYTHING = 4

cdef enum:
    LONGEST_PHRASE = 60
    # So many equal or consecutive digits make a number suspect.
    RUN = 4
    DATE_DIGITS = 8


@cython.final
cdef class Screen:
    # For each field: what is suspect, and the function that says whether that is a placeholder.
    cdef dict checks
    cdef tuple default

    def __init__(self, dict checks, tuple default):
        self.checks = {name: (int(suspect), check) for name, (suspect, check) in checks.items()}
        self.default = (int(default[0]), default[1])

    cpdef bint is_placeholder(self, name, str text) except -1:
        cdef tuple check = self.checks.get(name, self.default)
        return _is_suspect(<int>check[0], text) and check[1](text)

    def real_items(self, name, list items):
        """A list without its placeholders, unless it has nothing else."""
        return [item for item in items if not self.is_placeholder(name, item.strip())] or items

    def drop_placeholders(self, dict fields, dict agreed, dict disputed):
        """Change the results of `tally` to what they would be had the placeholders been blanks."""
        cdef dict claims
        cdef list unfilled = []
        for name, first in fields.items():
            claims = disputed.get(name)
            if claims is None:
                if self.is_placeholder(name, first):
                    del agreed[name]
                    unfilled.append(name)
                continue
            placeholders = [text for text in claims if self.is_placeholder(name, text)]
            if not placeholders:
                continue
            for text in placeholders:
                del claims[text]
            if len(claims) < 2:
                del disputed[name]
                if claims:
                    fields[name], agreed[name] = claims.popitem()
                else:
                    unfilled.append(name)
        for name in unfilled:
            del fields[name]


cdef bint _is_suspect(int suspect, str text) except -1:
    cdef Py_UCS4 character
    if suspect == Suspect.ANYTHING:
        return True
    for character in text:
        if "0" <= character <= "9":
            if suspect == Suspect.NUMBER:
                return _is_contrived_number(text)
            return suspect == Suspect.DATE and _is_contrived_date(text)
        if character == "@" and suspect == Suspect.MAILBOX:
            break
    return suspect != Suspect.WORDS or (len(text) <= LONGEST_PHRASE and not real_words(text))


cdef bint _is_contrived_number(str text) noexcept:
    cdef Py_UCS4 character
    cdef int digit, last = -1, step = 0, run = 1
    cdef bint only_zeros = True
    for character in text:
        if not "0" <= character <= "9":
            continue
        digit = <int>character - <int>c"0"
        only_zeros = only_zeros and digit == 0
        if last >= 0 and -1 <= digit - last <= 1:
            run = run + 1 if digit - last == step else 2
            step = digit - last
        else:
            run = 1
        if run >= RUN:
            return True
        last = digit
    return only_zeros


cdef bint _is_contrived_date(str text) noexcept:
    cdef Py_UCS4 character
    cdef int count = 0, last_four = 0
    for character in text:
        if not "0" <= character <= "9":
            continue
        count += 1
        last_four = (10 * last_four + <int>character - <int>c"0") % 10_000
        if count >= 4 and last_four in (0, 1, 101, 1111, 1230, 1231, 3012, 3112, 9999):
            return True
    return count < DATE_DIGITS
