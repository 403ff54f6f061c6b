"""How two unequal given names, or two unequal surnames, are graded.

Brothers and sisters are often named alike, as Daniel and Danielle or Jayden and Kayden are. So two
given names that both exist are never a typo, unless they are two spellings of one sound.
"""

from libc.stdint cimport uint32_t
from libc.string cimport memset

from streamer.domain.hashes cimport HashTable, hash_pair
from streamer.matching.distances cimport (
    Text, as_str, hash_of, jaro_winkler, one_holds_other, shared_start, shorter, within_edits,
)
from streamer.matching.fields.comparisons cimport Compare, compiled, hash_of_word

from itertools import permutations

from streamer.values import romanisation
from streamer.values.given_names import known_names, nickname_pairs
from streamer.values.name_order import are_two_syllabic_names, is_one_syllable

# The levels of a given name, after "exact". A surname shares those that it has too.
cdef enum:
    RESPELT = 1
    TYPO
    NICKNAME
    INITIAL
    SIMILAR
    ANOTHER_NAME
    DIFFERENT

cdef enum:
    TYPOS_OR_PART = 3
    DIFFERENT_SURNAME = 6

cdef enum:
    LONGEST_RESPELT = 30
    LONGEST_SYLLABIC = 12
    LONG_NAME = 5
    # "Alex" is short for "Alexander", but "Eric" is not for "Erica", nor "Daniel" for "Danielle".
    FEWEST_CLIPPED = 3
    MOST_SWAPS = 400
    # Scripts from here on are not folded to Latin letters.
    FIRST_UNFOLDED = 0x530
    # From here on, one character is a syllable or a word, and another one is another name.
    FIRST_SYLLABIC = 0x3040
    # Where a swap of letters may stand.
    NOT_FIRST = 1
    NOT_LAST = 2
    FIRST = 4
    LAST = 8
    LONG = 16


cdef struct Swap:
    char one[8]
    char other[8]
    int places
    # The next swap whose two sides begin with the same two letters as these, or 0.
    int next


cdef Swap SWAPS[MOST_SWAPS]
cdef short FIRST_SWAP[26][26]
# The sexes that bear each known name, and each pair of a name and its nickname.
cdef HashTable KNOWN = None


cdef _fill_swaps():
    cdef int count = 0
    cdef Swap* swap
    for table, places in (
        (romanisation.ANYWHERE, 0),
        (romanisation.INSIDE, NOT_FIRST | NOT_LAST),
        (romanisation.INSIDE_A_LONG_NAME, NOT_FIRST | NOT_LAST | LONG),
        (romanisation.AT_THE_START, FIRST),
        (romanisation.AT_THE_START_OF_A_LONG_NAME, FIRST | LONG),
        (romanisation.AT_THE_END, LAST),
    ):
        for group in table.encode().split(b","):
            for one, other in permutations(group.split(), 2):
                count += 1
                assert count < MOST_SWAPS
                swap = &SWAPS[count]
                for i, letter in enumerate(one):
                    swap.one[<int>i] = letter
                for i, letter in enumerate(other):
                    swap.other[<int>i] = letter
                swap.places = places
                swap.next = FIRST_SWAP[swap.one[0] - c"a"][swap.other[0] - c"a"]
                FIRST_SWAP[swap.one[0] - c"a"][swap.other[0] - c"a"] = count


_fill_swaps()


cdef inline int _past(Text text, int at, const char* letters) noexcept:
    """The place after `letters`, if they stand at `at`, or else 0."""
    while letters[0]:
        if at == text.length or text.at[at] != <uint32_t>letters[0]:
            return 0
        at += 1
        letters += 1
    return at


cdef inline bint _is_letter(uint32_t character) noexcept:
    return c"a" <= character <= c"z"


cdef inline bint _doubles(Text text, int at) noexcept:
    return 0 < at < text.length and text.at[at] == text.at[at - 1] and _is_letter(text.at[at])


cdef bint _aligns(Text a, Text b, int i, int j, uint32_t* tried) noexcept:
    """Whether the rests of two names, from `i` and `j`, spell the same sounds."""
    cdef int index, next_i, next_j, place
    if tried[i] >> j & 1:
        return False
    tried[i] |= 1U << j
    if _doubles(a, i) and _aligns(a, b, i + 1, j, tried):
        return True
    if _doubles(b, j) and _aligns(a, b, i, j + 1, tried):
        return True
    if i == a.length or j == b.length:
        return i == a.length and j == b.length
    if a.at[i] == b.at[j] and _aligns(a, b, i + 1, j + 1, tried):
        return True
    if not (_is_letter(a.at[i]) and _is_letter(b.at[j])):
        return False
    index = FIRST_SWAP[a.at[i] - c"a"][b.at[j] - c"a"]
    while index:
        next_i = _past(a, i, SWAPS[index].one)
        next_j = _past(b, j, SWAPS[index].other)
        if next_i and next_j:
            place = NOT_FIRST if i else FIRST
            place |= LAST if next_i == a.length else NOT_LAST
            place |= LONG if shorter(a, b) >= LONG_NAME else 0
            # Each side must be at its end, or neither, so that the order of the two cannot matter.
            if (next_i == a.length) != (next_j == b.length):
                place &= ~(LAST | NOT_LAST)
            if not SWAPS[index].places & ~place and _aligns(a, b, next_i, next_j, tried):
                return True
        index = SWAPS[index].next
    return False


cdef inline bint _respelt(Text a, Text b) noexcept:
    cdef uint32_t tried[LONGEST_RESPELT + 1]
    if shorter(a, b) < 2 or max(a.length, b.length) > LONGEST_RESPELT:
        return False
    memset(tried, 0, sizeof(tried))
    return _aligns(a, b, 0, 0, tried)


cdef inline bint _similar(Text a, Text b) noexcept:
    return <float>jaro_winkler(a, b) >= <float>0.84


cdef HashTable _known():
    global KNOWN
    cdef HashTable table
    if KNOWN is None:
        table = HashTable()
        for name, sexes in known_names().items():
            table.setdefault(hash_of_word(name), sexes)
        for name, form in nickname_pairs():
            table.setdefault(hash_pair(hash_of_word(name), hash_of_word(form)), 1)
        KNOWN = table
    return KNOWN


cdef inline bint _ends_by_sex(Text a, Text b) noexcept:
    """Whether two names differ as "Giulio" and "Giulia" do."""
    cdef int last = a.length - 1
    if a.length != b.length or shared_start(a, b) != last:
        return False
    return min(a.at[last], b.at[last]) == c"a" and max(a.at[last], b.at[last]) == c"o"


cdef bint _are_syllabic(Text a, Text b) except -1:
    if max(a.length, b.length) > LONGEST_SYLLABIC:
        return False
    return are_two_syllabic_names(as_str(a), as_str(b))


cdef bint _are_single_syllables(Text a, Text b) except -1:
    """As "Ha" and "Hang" are. A short form leaves out a syllable."""
    return max(a.length, b.length) <= LONG_NAME and all(map(is_one_syllable, (as_str(a), as_str(b))))


cdef inline bint _in_two_scripts(Text a, Text b) noexcept:
    return max(a.at[0], b.at[0]) >= FIRST_UNFOLDED and _is_letter(min(a.at[0], b.at[0]))


cdef bint _is_romanised(Text a, Text b) except -1:
    if a.at[0] < b.at[0]:
        a, b = b, a
    return max(a.length, b.length) <= LONGEST_RESPELT and romanisation.is_romanised(
        as_str(a), as_str(b)
    )


cdef int _given_name(Compare self, Text a, Text b) except -1:
    if _in_two_scripts(a, b):
        return RESPELT if _is_romanised(a, b) else DIFFERENT
    cdef int least = shorter(a, b)
    cdef bint begins = shared_start(a, b) == least
    if a.at[0] >= FIRST_SYLLABIC and b.at[0] >= FIRST_SYLLABIC:
        return ANOTHER_NAME if within_edits(a, b, 1) else DIFFERENT
    if least == 1:
        return INITIAL if begins else DIFFERENT
    cdef HashTable known = _known()
    cdef bint respelt = _respelt(a, b)
    cdef bint typo = least > 2 and within_edits(a, b, 1)
    cdef bint nickname = known.get(hash_pair(hash_of(a), hash_of(b)), 0)
    if not (respelt or typo or begins or nickname):
        if not (_similar(a, b) or (least > 4 and within_edits(a, b, 2))):
            return DIFFERENT
    cdef int sexes = known.get(hash_of(a), 0)
    cdef int other_sexes = known.get(hash_of(b), 0)
    cdef bint both_exist = sexes and other_sexes
    cdef bint opposite = both_exist and not sexes & other_sexes
    if respelt and not opposite:
        return RESPELT
    if nickname and not (opposite and typo):
        return NICKNAME
    if both_exist:
        clipped = begins and max(a.length, b.length) - least >= FEWEST_CLIPPED
        return NICKNAME if clipped and not opposite else ANOTHER_NAME
    # A letter that is left out or added is a slip, even in a Chinese name.
    if not begins and (a.length == b.length or not typo) and _are_syllabic(a, b):
        return ANOTHER_NAME
    if typo:
        return ANOTHER_NAME if _ends_by_sex(a, b) else TYPO
    if begins and least == 2 and _are_single_syllables(a, b):
        return ANOTHER_NAME
    return NICKNAME if begins else SIMILAR


cdef int _surname(Compare self, Text a, Text b) except -1:
    if _in_two_scripts(a, b):
        return RESPELT if _is_romanised(a, b) else DIFFERENT_SURNAME
    cdef int least = shorter(a, b)
    cdef bint begins = shared_start(a, b) == least
    if least == 1:
        return INITIAL if begins else DIFFERENT_SURNAME
    if _respelt(a, b):
        return RESPELT
    if least > 2 and within_edits(a, b, 1):
        return TYPO
    if (least > 4 and within_edits(a, b, 2)) or (least > 3 and one_holds_other(a, b)):
        return TYPOS_OR_PART
    return SIMILAR if begins or _similar(a, b) else DIFFERENT_SURNAME


given_names = compiled(_given_name)
surnames = compiled(_surname)
