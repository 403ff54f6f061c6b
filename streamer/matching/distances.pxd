# How far apart two texts are. They are inlined into the kernels that compare values.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp, memset

from streamer.domain.hashes cimport hash_start, hash_step


cdef struct Text:
    const uint32_t* at
    int length


cdef inline Text after(Text text, int count) noexcept:
    return Text(text.at + count, text.length - count)


cdef inline Text before(Text text, uint32_t mark) noexcept:
    """Up to the first `mark`, or all of it."""
    cdef int i = 0
    while i < text.length and text.at[i] != mark:
        i += 1
    return Text(text.at, i)


cdef inline str as_str(Text text):
    return "".join([chr(text.at[i]) for i in range(text.length)])


cdef inline bint is_digit(uint32_t character) noexcept:
    return c"0" <= character <= c"9"


cdef inline bint equal(Text a, Text b) noexcept:
    return a.length == b.length and memcmp(a.at, b.at, 4 * a.length) == 0


cdef inline int shorter(Text a, Text b) noexcept:
    return min(a.length, b.length)


cdef inline int shared_start(Text a, Text b) noexcept:
    cdef int i = 0, most = shorter(a, b)
    while i < most and a.at[i] == b.at[i]:
        i += 1
    return i


cdef inline int shared_end(Text a, Text b) noexcept:
    cdef int i = 0, most = shorter(a, b)
    while i < most and a.at[a.length - 1 - i] == b.at[b.length - 1 - i]:
        i += 1
    return i


cdef inline bint precedes(Text a, Text b) noexcept:
    cdef int i = shared_start(a, b)
    return a.length < b.length if i == shorter(a, b) else a.at[i] < b.at[i]


cdef inline bint one_holds_other(Text a, Text b) noexcept:
    cdef int start
    if a.length > b.length:
        a, b = b, a
    for start in range(b.length - a.length + 1):
        if shared_start(a, after(b, start)) == a.length:
            return True
    return False


cdef inline bint one_abridges_other(Text a, Text b) noexcept:
    """Whether the shorter is the longer with some characters left out."""
    cdef int i, found = 0
    if a.length > b.length:
        a, b = b, a
    for i in range(b.length):
        found += found < a.length and a.at[found] == b.at[i]
    return found == a.length


cdef inline bint within_edits(Text a, Text b, int most) noexcept:
    """By insertions, deletions, changes and swaps of neighbours. `most` must be small."""
    if a.length - b.length > most or b.length - a.length > most:
        return False
    cdef int same = shared_start(a, b)
    if same == shorter(a, b):
        return True
    if most == 0:
        return False
    a, b, most = after(a, same), after(b, same), most - 1
    return (
        within_edits(after(a, 1), after(b, 1), most)
        or within_edits(after(a, 1), b, most)
        or within_edits(a, after(b, 1), most)
        or (
            shorter(a, b) > 1
            and a.at[0] == b.at[1]
            and a.at[1] == b.at[0]
            and within_edits(after(a, 2), after(b, 2), most)
        )
    )


cdef inline bint within_indels(Text a, Text b, int most) noexcept:
    """By insertions and deletions, of which at most 255 count. Myers's O(ND) algorithm."""
    cdef int furthest[515]
    cdef int* on = furthest + 257
    cdef int count, diagonal, x
    if a.length - b.length > most or b.length - a.length > most:
        return False
    on[1] = 0
    for count in range(min(most, 255) + 1):
        for diagonal in range(-count, count + 1, 2):
            if diagonal == -count or (diagonal != count and on[diagonal - 1] < on[diagonal + 1]):
                x = on[diagonal + 1]
            else:
                x = on[diagonal - 1] + 1
            while x < a.length and x - diagonal < b.length and a.at[x] == b.at[x - diagonal]:
                x += 1
            if x >= a.length and x - diagonal >= b.length:
                return True
            on[diagonal] = x
    return False


cdef inline double jaro_winkler(Text a, Text b) noexcept:
    """Of the first 256 characters."""
    cdef char taken[256]
    cdef uint32_t found[256]
    cdef int i, j, matches = 0, crossed = 0
    a.length, b.length = min(a.length, 256), min(b.length, 256)
    cdef int reach = max(max(a.length, b.length) // 2 - 1, 0)
    memset(taken, 0, a.length)
    for j in range(b.length):
        for i in range(max(j - reach, 0), min(j + reach + 1, a.length)):
            if a.at[i] == b.at[j] and not taken[i]:
                taken[i], found[matches] = True, b.at[j]
                matches += 1
                break
    if not matches:
        return 0
    j = 0
    for i in range(a.length):
        if taken[i]:
            crossed += a.at[i] != found[j]
            j += 1
    cdef double count = matches
    cdef double jaro = (count / a.length + count / b.length + (count - crossed // 2) / count) / 3
    return jaro + min(shared_start(a, b), 4) * 0.1 * (1 - jaro) if jaro > 0.7 else jaro


cdef inline uint64_t hash_of(Text text) noexcept:
    """For ASCII, the hash of its bytes."""
    cdef uint64_t state = hash_start()
    cdef int i
    for i in range(text.length):
        state = hash_step(state ^ text.at[i] >> 8, text.at[i] & 0xFF)
    return state
