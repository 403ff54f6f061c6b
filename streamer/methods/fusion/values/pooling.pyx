"""Pools the claims about one field of one entity into values, and says which support which.

Support between values is the "similarity" of Dong, Berti-Equille and Srivastava, "Integrating
Conflicting Data: The Role of Source Dependence". What kind of value a field holds is judged from
the claims at hand, so it needs no learning and fits a field first seen on the stream.
"""

cimport cython
from libc.math cimport exp, fabs, pow

from streamer.methods.fusion.values.moments import CLOCK, DAY, read_moments
from streamer.methods.fusion.values.numbers import read_numbers
from streamer.methods.fusion.values.pools import UNTYPED, Pools
from streamer.methods.fusion.values.texts import (
    bag_of,
    likeness,
    one_slip_apart,
    run_together,
    same_text,
    unmatched,
    with_signs_spelled,
    words_of,
)

cdef enum:
    # Only this many of the commonest values are compared with each other.
    _COMPARED = 24
    _LONGEST_AMOUNT = 60
    _LONGEST_BLANK = 19
    # Longer lists, and prose, are one value only if they have the very same words.
    _LONGEST_LIST = 500

# The share of its votes that a value lends to one that is all but the same.
cdef double _NEAR = 0.5
# The share that "6.7M" lends to 6,712,345.
cdef double _ROUNDED = 0.8
# With these a source is only saying that it does not know.
cdef frozenset _BLANKS = frozenset(
    map(words_of, ",n/a,null,nan,unknown,not available,not applicable,tbd,tba".split(","))
)
# Elsewhere these may be values, such as Namibia's code.
cdef frozenset _NO_AMOUNT = frozenset({"na", "nm", "nd", "none", "no data", "missing"})
cdef dict _ANSWERS = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}
# Makes a named tuple without running Python.
cdef object _new = tuple.__new__


@cython.final
@cython.no_gc
cdef class _Claim:
    """A spelling, and how many records give it."""

    cdef str text
    cdef Py_ssize_t count
    cdef bint numbered, separated, listed
    # What it is compared as, and the key that it shares with other spellings of its value.
    cdef str form, spaced
    cdef tuple words
    cdef object key


@cython.final
@cython.no_gc
cdef class _Group:
    """The claims that share a key. The commonest sorts first, and then the fullest."""

    cdef _Claim first
    cdef list spellings
    cdef Py_ssize_t count, longest

    def __lt__(self, _Group other):
        if self.count != other.count:
            return self.count > other.count
        return self.longest > other.longest


def pool_claims(dict claims, reading):
    """Pool spellings, given the records that claim each."""
    counts = {text: len(ids) for text, ids in claims.items()}
    plain_date = reading.plain_date
    if plain_date is None:
        return pool(counts, reading)
    # A spelling is one value, so where sources read it differently, the first one's reading holds.
    dates = {text: plain_date(text, min(ids).source) for text, ids in claims.items()}
    return pool(counts, reading, dates)


def pool(dict claims, reading=UNTYPED, dict plain_dates=None):
    """Pool spellings, given how often each is claimed. Their order does not matter."""
    canonical, exact, placeholders = reading[:3]
    cdef _Claim claim
    cdef list everything = [_claim(text, claims[text]) for text in sorted(claims)]
    cdef list said = [claim for claim in everything if not _is_blank(claim, placeholders)]
    said = said or everything
    if len(said) == 1:
        return _pools(_unpooled(said), [], [])
    if canonical is not None:
        for claim in said:
            claim.key = claim.form = canonical(claim.text) or claim.text
        return _pool_exact(said) if exact else _pool_texts(said, reading)
    cdef dict amounts = _amounts(said) if plain_dates is None else _dates(said, plain_dates)
    if not amounts:
        return _pool_words(said, reading)
    pools = _pool_amounts([claim for claim in said if claim.text in amounts], amounts)
    # The rest, such as "Calm" among wind speeds, are claims too. They may be most of them.
    cdef list rest = [claim for claim in said if claim.text not in amounts]
    if rest := [claim for claim in rest if claim.text.lower() not in _NO_AMOUNT]:
        words = _pool_words(rest, reading)
        first = len(pools.spellings)
        pools.spellings.extend(words.spellings)
        pools.support.extend([(first + i, first + j, share) for i, j, share in words.support])
    return pools


cdef _pools(list spellings, list support, list roundings):
    return _new(Pools, (spellings, support, roundings))


cdef _Claim _claim(str text, Py_ssize_t count):
    cdef _Claim claim = _Claim.__new__(_Claim)
    cdef Py_UCS4 c
    claim.text, claim.form, claim.count = text, text, count
    for c in text:
        if c.isdecimal():
            claim.numbered = True
        elif c in ",/&|":
            claim.separated = True
        elif c == ";":
            claim.listed = True
    return claim


cdef bint _is_blank(_Claim claim, frozenset placeholders) except -1:
    cdef bint brief = len(claim.text) <= _LONGEST_BLANK
    if not (placeholders or (brief and not claim.numbered)):
        return False
    claim.words = words_of(claim.text)
    return claim.words in placeholders or (brief and claim.words in _BLANKS)


cdef list _unpooled(list claims):
    return [[(<_Claim>claim).text] for claim in claims]


cdef list _spellings(list groups):
    return [(<_Group>group).spellings for group in groups]


cdef list _grouped(list claims):
    cdef dict by_key = {}
    cdef list groups = []
    cdef _Claim claim
    cdef _Group group
    for claim in claims:
        if (group := by_key.get(claim.key)) is None:
            by_key[claim.key] = group = _Group.__new__(_Group)
            group.first, group.spellings = claim, [claim.text]
            groups.append(group)
        else:
            group.spellings.append(claim.text)
        group.count += claim.count
        group.longest = max(group.longest, len(claim.text))
    groups.sort()
    return groups


cdef list _merged(list groups, same, reading):
    """Each group joins the first commoner one that it is the same as, so nothing chains."""
    cdef list merged = []
    cdef _Group group, centre
    cdef Py_ssize_t rank, i
    for rank, group in enumerate(groups):
        for i in range(min(len(merged), _COMPARED) if rank < 4 * _COMPARED else 0):
            centre = merged[i]
            if same(centre.first.words, group.first.words) and not _is_own(group, centre, reading):
                centre.spellings += group.spellings
                break
        else:
            merged.append(group)
    return merged


cdef bint _is_own(_Group group, _Group centre, reading) except -1:
    """Whether what looks like a slip for the centre has a word in its own right, as Iceland does."""
    for word in group.first.words:
        if word in centre.first.words:
            continue
        for meant in centre.first.words:
            if meant in group.first.words or not one_slip_apart(word, meant):
                continue
            if reading.enumerated and len(word) == len(meant) and sorted(word) != sorted(meant):
                return True
            # Between equals, the centre may be the slip.
            if word in reading.vocabulary and (
                centre.count > group.count or meant in reading.vocabulary
            ):
                return True
    return False


cdef _pool_exact(list claims):
    """Equal cleaned forms are one value. One of a list's phones is like a rounding of the list."""
    cdef list groups = _grouped(claims), support = [], parts = []
    cdef _Group group
    cdef Py_ssize_t i, j
    if any([";" in group.first.form for group in groups]):
        items = [frozenset(group.first.form.split(";")) for group in groups[:_COMPARED]]
        parts = [(i, j) for i in range(len(items)) for j in range(len(items)) if items[i] < items[j]]
        support = [(i, j, _ROUNDED) for i, j in parts]
    return _pools(_spellings(groups), support, parts)


cdef _pool_words(list claims, reading):
    """As lists or as text. Commas in what mostly has digits, as addresses do, make no list."""
    cdef _Claim claim
    cdef Py_ssize_t total = 0, numbered = 0
    cdef bint listed = False, separated = False
    if len(claims) == 1:
        return _pools(_unpooled(claims), [], [])
    for claim in claims:
        claim.key = _ANSWERS.get(claim.text.lower())
        if claim.key is None:
            break
    else:
        return _pools(_spellings(_grouped(claims)), [], [])
    for claim in claims:
        total += claim.count
        listed = listed or claim.listed
        separated = separated or claim.separated or " and " in claim.text
        if claim.numbered:
            numbered += claim.count
            claim.form = with_signs_spelled(claim.text)
    if listed or (separated and 2 * numbered < total):
        return _pool_lists(claims, reading)
    return _pool_texts(claims, reading)


cdef _pool_texts(list claims, reading):
    cdef _Claim claim
    cdef Py_ssize_t i, j
    cdef double share
    for claim in claims:
        if claim.words is None or claim.form is not claim.text:
            claim.words = words_of(claim.form)
        claim.words = claim.words or (claim.form,)
        claim.spaced = " ".join(claim.words)
        claim.key = run_together(claim.spaced)
    same = _same_as_far_as_given if reading.may_stop_early else same_text
    cdef list groups = _merged(_grouped(claims), same, reading), support = []
    cdef Py_ssize_t compared = min(len(groups), _COMPARED)
    for i in range(compared):
        for j in range(i + 1, compared):
            share = likeness((<_Group>groups[i]).first.spaced, (<_Group>groups[j]).first.spaced)
            if share:
                support.append((i, j, _NEAR * share))
                support.append((j, i, _NEAR * share))
    return _pools(_spellings(groups), support, [])


def _same_as_far_as_given(a, b):
    """One word, such as a house number, says too little to stand for the rest."""
    cdef Py_ssize_t given = min(len(a), len(b))
    return same_text(a, b) or (given > 1 and a[:given] == b[:given])


def _same_list(a, b):
    return unmatched(a, b) == (0, 0)


cdef _pool_lists(list claims, reading):
    cdef _Claim claim
    cdef Py_ssize_t i, j, longest = 0
    cdef double share
    for claim in claims:
        claim.key = claim.words = bag_of(claim.form) or (claim.text,)
        longest = max(longest, len(claim.words))
    cdef list groups = _grouped(claims), support = []
    if longest > _LONGEST_LIST:
        return _pools(_spellings(groups), [], [])
    groups = _merged(groups, _same_list, reading)
    cdef Py_ssize_t compared = min(len(groups), _COMPARED)
    for i in range(compared):
        for j in range(i + 1, compared):
            a, b = (<_Group>groups[i]).first.words, (<_Group>groups[j]).first.words
            only_a, only_b = unmatched(a, b)
            # Sources leave items out far more often than they invent them, so a part supports the
            # whole, and the whole hardly supports a part.
            if (share := _NEAR * pow(1 - only_a / len(a), 3)) > 0.01:
                support.append((i, j, share))
            if (share := _NEAR * pow(1 - only_b / len(b), 3)) > 0.01:
                support.append((j, i, share))
    return _pools(_spellings(groups), support, [])


cdef dict _amounts(list claims):
    """The claims as numbers, dates or times, whichever reads most of those with digits."""
    cdef _Claim claim
    cdef Py_ssize_t total = 0, numbered = 0
    cdef bint readable = False
    for claim in claims:
        total += claim.count
        numbered += claim.count * claim.numbered
        readable = readable or (claim.numbered and len(claim.text) <= _LONGEST_AMOUNT)
    if not readable:
        return None
    cdef dict counts = {}
    for claim in claims:
        if len(claim.text) <= _LONGEST_AMOUNT:
            counts[claim.text] = counts.get(claim.text, 0) + claim.count
    best = read_numbers(counts)
    if len(best) == len(claims):
        return best
    dates, clocks = read_moments(counts)
    if _share(dates, counts, total) > _share(best, counts, total):
        best = dates
    if _share(clocks, counts, total) > _share(best, counts, total):
        # A few sources that give only a time do not make the dates of the rest irrelevant.
        dated = _share(dates, counts, total) > 0.75 * _share(clocks, counts, total)
        best = dates if dated else clocks
    return best if 2 * _share(best, counts, total) >= <double>numbered / total else None


cdef dict _dates(list claims, dict plain_dates):
    """Like `_amounts`, with each claim read as its plain form."""
    cdef _Claim claim
    amounts = _amounts([_claim(plain_dates[claim.text], claim.count) for claim in claims]) or {}
    return {text: amounts[plain] for text, plain in plain_dates.items() if plain in amounts}


cdef double _share(dict some, dict counts, Py_ssize_t total) except -1:
    cdef double count = 0
    for text in some:
        count += <Py_ssize_t>counts[text]
    return count / total


cdef _pool_amounts(list claims, dict amounts):
    cdef _Claim claim
    cdef Py_ssize_t i, j, coarse, fine
    cdef double gap, forth, back, wide, narrow
    for claim in claims:
        amount = amounts[claim.text]
        claim.key = (amount.size, amount.scale)
    cdef list spellings = _spellings(_grouped(claims)), support = [], roundings = []
    cdef list points = [min([amounts[text] for text in some]) for some in spellings[:_COMPARED]]
    cdef list gaps = [
        (_gap(points[i], points[j]), i, j)
        for i in range(len(points))
        for j in range(i + 1, len(points))
        if points[i].scale == points[j].scale
    ]
    if not gaps:
        return _pools(spellings, support, roundings)
    # Near is relative to how far these sources are apart.
    cdef double spread = sorted([pair[0] for pair in gaps])[(len(gaps) - 1) // 2] or 1
    for gap, i, j in gaps:
        coarse, fine = (i, j) if points[i].slack > points[j].slack else (j, i)
        wide, narrow = points[coarse].slack, points[fine].slack
        forth = back = _NEAR * exp(-2 * gap / spread)
        if narrow < wide >= gap * (1 - 1e-9):
            roundings.append((coarse, fine))
            # "45" and "26.4" may well be exact, so one finer claim must not outvote several.
            forth = _ROUNDED if wide > 1 else _NEAR
        if forth > 0.01:
            support.append((coarse, fine, forth))
            support.append((fine, coarse, back))
    return _pools(spellings, support, roundings)


cdef double _gap(a, b) except -1:
    cdef double gap = fabs(a.size - b.size)
    return min(gap, fabs(DAY - gap)) if a.scale == CLOCK else gap
