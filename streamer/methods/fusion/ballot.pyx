"""Weighs the claims about one field of one entity."""

cimport cython
from libc.math cimport exp, fabs, rint

from streamer.methods.fusion.choice import Candidate, Choice
from streamer.methods.fusion.values.pooling import pool_claims
from streamer.values.folding import repaired
from streamer.methods.fusion.values.texts import one_slip_apart, words_of

cdef enum:
    _SPELLINGS_KEPT = 20
    _COMPARED = 24
    _LONGEST_ENDING = 1_000

# Makes a named tuple without running Python.
cdef object _new = tuple.__new__


@cython.final
@cython.no_gc
cdef class _Value:
    """A pool of spellings, with its votes. The winner sorts first."""

    cdef Py_ssize_t index
    cdef list spellings, records
    # Its own votes before and after the discount for copying, and then with those it is lent.
    cdef double cast, kept, score
    cdef double rank, odds
    cdef bint chosen, compatible

    def __lt__(self, _Value other):
        if self.rank != other.rank:
            return self.rank > other.rank
        # Ties go to the value with more records, then to the fuller one.
        if len(self.records) != len(other.records):
            return len(self.records) > len(other.records)
        ours, theirs = self.spellings[0], other.spellings[0]
        return len(ours) > len(theirs) if len(ours) != len(theirs) else ours < theirs


@cython.final
cdef class Ballot:
    """A source has one vote, shared among its records. A record with no source has its own.

    With `several`, the field may hold several values, so a source has a vote for each.
    """

    cdef readonly object pools
    # The values' places in `pools`, the winner first.
    cdef readonly list ranking
    cdef str _field
    cdef dict _claims
    cdef object _trust
    cdef bint _several
    cdef list _values, _ranked
    # How many records each source has. None if no record has a source, and each has `_weight`.
    cdef dict _totals
    cdef double _weight

    def __init__(self, str field, dict claims, pools, trust, bint several=False):
        cdef _Value value
        cdef double share
        self._field = field
        self._claims = claims
        self._trust = trust
        self._several = several
        self.pools = pools
        self._values = []
        for spellings in pools.spellings:
            value = _Value.__new__(_Value)
            value.index, value.spellings = len(self._values), spellings
            value.records = _givers(spellings, claims)
            self._values.append(value)
        self._totals = _by_source(self._values)
        if self._totals is None:
            self._weight = trust.weights["", field]
        for value in self._values:
            value.cast, value.kept = self._votes(value.records)
            value.score = value.kept
        for lender, taker, share in pools.support:
            value = self._values[taker]
            value.score += share * (<_Value>self._values[lender]).kept
        for value in self._values:
            value.rank = _rounded(value.score, 9)
        self._ranked = sorted(self._values)
        self.ranking = [value.index for value in self._ranked]

    cdef (double, double) _votes(self, list ids):
        """The votes of these records, before and after the discount for copying."""
        cdef double share, vote, cast = 0, kept = 0
        if self._totals is None:
            return self._weight * len(ids), self._weight * len(ids)
        cdef dict counts = _count_sources(ids, {})
        weights, independence = self._trust.weights, self._trust.independence
        for source, count in counts.items():
            share = count if not source else 1 if self._several else count / self._totals[source]
            vote = share * <double>weights[source, self._field]
            cast += vote
            kept += vote * <double>independence(source, counts)
        return cast, kept

    cpdef str reason(self):
        """Why the winner won."""
        if len(self._ranked) == 1:
            return "every record gives a spelling of it"
        if (<_Value>self._ranked[0]).score - (<_Value>self._ranked[1]).score < 1e-9:
            return "the vote is tied, and it is the commoner or fuller value"
        return "it has the most votes"

    def voters(self, value):
        """How many sources give a value. In a cluster from one source, how many records do."""
        ids = (<_Value>self._values[value]).records
        if self._totals is None or len(self._totals) == 1:
            return len(ids)
        return len({id.source or id for id in ids})

    def without_slips(self, values):
        """Drop a value that one source gives instead of an earlier one that it looks like."""
        kept = []
        for value in values:
            for meant in kept[:_COMPARED] if self.voters(value) == 1 else ():
                if _is_slip(self._values[value], self._values[meant]):
                    break
            else:
                kept.append(value)
        return kept

    cpdef list candidates(self, list chosen, bint judge):
        """Every value, the chosen first. Only with `judge` are the others called wrong."""
        cdef _Value value, coarse, fine
        cdef list listed = [self._values[index] for index in chosen]
        for value in self._values:
            value.chosen = value.compatible = False
        for value in listed:
            value.chosen = value.compatible = True
        # Values that differ only by rounding can be true at once.
        for i, j in self.pools.roundings:
            coarse, fine = self._values[i], self._values[j]
            if coarse.chosen or fine.chosen:
                coarse.compatible = fine.compatible = True

        cdef double top = (<_Value>self._ranked[0]).score, among, rivals = 0, total = 0
        for value in self._values:
            value.odds = exp(max(value.score - top, -500))
            total += value.odds
            rivals += 0 if value.compatible else value.odds
        # The truth may be a value that nobody gave.
        cdef Py_ssize_t false_values = self._trust.false_values(self._field)
        cdef double unclaimed = max(1, false_values + 1 - len(self._values)) * exp(-top)
        rivals, total = unclaimed + rivals, unclaimed + total

        listed += [value for value in self._ranked if not value.chosen]
        cdef list candidates = []
        for value in listed:
            if value.compatible:
                verdict, among = "chosen" if value.chosen else "unused", value.odds + rivals
            else:
                verdict, among = "wrong" if judge else "unused", total
            candidates.append(self._candidate(value, verdict, value.odds / among))
        return candidates

    cdef _candidate(self, _Value value, str verdict, double chance):
        cdef list spellings = value.spellings
        if len(spellings) > 1:
            places = sorted([self._spelling_order(text) for text in spellings])
            spellings = [place[-1] for place in places[:_SPELLINGS_KEPT]]
        votes = (value.cast, value.kept, value.score - value.kept)
        confidence = _rounded(chance, 3)
        return _new(
            Candidate, (spellings[0], verdict, confidence, value.records, spellings[1:], votes)
        )

    cdef tuple _spelling_order(self, str text):
        """One that is not garbled, then the most votes, then the fullest, then mixed case."""
        cdef double votes = self._votes(self._claims[text])[1]
        is_garbled = repaired(text) != text
        return is_garbled, -_rounded(votes, 9), -len(text), text.isupper() or text.islower(), text


def vote(str field, dict claims, reading, trust):
    """The `Choice` of a field that has no rule."""
    cdef Ballot ballot = Ballot(field, claims, pool_claims(claims, reading), trust)
    cdef list candidates = ballot.candidates(ballot.ranking[:1], True)
    return _new(Choice, (candidates[0][0], candidates, ballot.reason()))


cdef list _givers(list spellings, dict claims):
    if len(spellings) == 1:
        return claims[spellings[0]]
    return sorted({id for text in spellings for id in <list>claims[text]})


cdef dict _by_source(list values):
    cdef dict totals = {}
    cdef bint named = False
    for value in values:
        for id in (<_Value>value).records:
            named = named or len(<str>(<tuple>id)[0]) > 0
    if not named:
        return None
    for value in values:
        _count_sources((<_Value>value).records, totals)
    return totals


cdef dict _count_sources(list ids, dict counts):
    for id in ids:
        source = (<tuple>id)[0]
        counts[source] = counts.get(source, 0) + 1
    return counts


cdef bint _is_slip(_Value value, _Value meant) except -1:
    a, b = "".join(words_of(value.spellings[0])), "".join(words_of(meant.spellings[0]))
    # A prefix, such as a country code, may be left off.
    cdef Py_ssize_t ending = min(len(a), len(b), _LONGEST_ENDING)
    return one_slip_apart(a[-ending:], b[-ending:]) and set(value.records).isdisjoint(meant.records)


cdef double _rounded(double number, int digits) except? -1:
    """Python's `round`, whose slow care matters only near a half."""
    cdef double scale = 1
    for _ in range(digits):
        scale *= 10
    cdef double nearest = rint(number * scale)
    if fabs(nearest) < 1e13 and fabs(number * scale - nearest) < 0.49:
        return nearest / scale
    return round(<object>number, digits)
