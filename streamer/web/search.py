"""Finds clusters by their words. The query is tried in these ways, and earlier hits rank first:

1. As one phrase.
2. With its words in any order, and in any of a cluster's records.
3. With its digits run together, as a phone number is indexed, if there are few hits so far.
4. Likewise with each word's near spellings and completions. These hits are not exact.

Within each, a cluster whose own name has the words comes before one that only mentions them.
"""

import re
import string
from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from streamer.values.text import words
from streamer.web.entries import NATIONAL_DIGITS
from streamer.web.index import NAMES_END, Index

# Hits past this many are not ranked, so that a common word costs no more than a rare one.
MOST_HITS = 500
# With this many exact hits, the query is taken to be spelled right.
_ENOUGH = 5
_MOST_TERMS = 16
_MOST_SPELLINGS = 8
_LONGEST_CORRECTED = 40
_NEIGHBOURS_SCANNED = 3000
_LONGEST_PERIOD = 200
# The shortest words that are completed or allowed one edit, and two. Numbers must be longer.
_SHORTEST_CORRECTED = 3
_SHORTEST_CORRECTED_NUMBER = 5
_SHORTEST_WITH_TWO_EDITS = 6
_COMPLETIONS_SCANNED = 300
# A longer word that the term begins ranks between one edit and two.
_COMPLETION_COST = 1.5
_PERIOD = re.compile(r"(?<!\S)([12]\d{3}) ?(?:-|–|\.\.|to) ?([12]\d{3})(?!\S)", re.ASCII)
_YEAR = re.compile(r"[12]\d{3}", re.ASCII)

# A term's spellings, each with the number of edits that it takes.
_Term = Mapping[str, float]


class Hit(NamedTuple):
    cluster: int
    exact: bool


def search(index: Index, query: str) -> list[Hit]:
    """The clusters that have every term, in any of their records."""
    periods, rest = _periods(query)
    phrases = [" ".join(found) for part in rest.split() if (found := words(part))][:_MOST_TERMS]
    if not phrases and not periods:
        return [] if query.strip() else [Hit(n, True) for n in index.largest(MOST_HITS)]
    hits: dict[int, bool] = {}

    def add(terms: list[_Term], exact: bool) -> None:
        for number in _ranked(index, terms + periods, MOST_HITS):
            hits.setdefault(number, exact)

    years = [phrase for phrase in phrases if _YEAR.fullmatch(phrase)]
    plain = [phrase for phrase in phrases if phrase not in years]
    if len(plain) > 1:
        add([{" ".join(plain): 0}, *({year: 0} for year in years)], True)
    if len(hits) < MOST_HITS:
        add([{phrase: 0} for phrase in phrases], True)
    if phrases and len(hits) < _ENOUGH:
        add([{"".join(phrases).replace(" ", ""): 0}], True)
        add(_with_numbers_joined(phrases), True)
        each = " ".join(phrases).split()[:_MOST_TERMS]
        # Parts such as the "at" and "t" of "at&t" mean little unless they stay side by side.
        terms = each if not hits and all(len(word) > 1 for word in each) else phrases
        add([_spellings(index, term) for term in terms], False)
    return [Hit(*hit) for hit in hits.items()][:MOST_HITS]


def _with_numbers_joined(phrases: list[str]) -> list[_Term]:
    """Each run of digits as one term, which may also lack its country code."""
    terms: list[_Term] = []
    for is_number, run in groupby(phrases, lambda phrase: phrase.replace(" ", "").isdigit()):
        if is_number:
            digits = "".join(run).replace(" ", "")
            terms.append({digits: 0, digits[-NATIONAL_DIGITS:]: 0})
        else:
            terms += [{phrase: 0} for phrase in run]
    return terms


def _periods(query: str) -> tuple[list[_Term], str]:
    periods: list[_Term] = []

    def take(found: re.Match[str]) -> str:
        first, last = map(int, found.groups())
        if not 0 <= last - first <= _LONGEST_PERIOD:
            return found[0]
        periods.append({str(year): 0 for year in range(first, last + 1)})
        return " "

    return periods, _PERIOD.sub(take, query, count=2)


def _ranked(index: Index, terms: list[_Term], limit: int) -> list[int]:
    # Folded words hold no quote, so nothing here is read as FTS5 syntax.
    either = (" OR ".join(f'"{spelling}"' for spelling in term) for term in terms)
    rows = index.matching(" AND ".join(f"({part})" for part in either), limit)
    corrected = any(cost for term in terms for cost in term.values())

    def edits(text: str) -> tuple[float, bool]:
        """The edits that the text needs, and whether its words stand in another order."""
        if not corrected:
            return 0, False
        held = (((c, word) for word, c in term.items() if f" {word} " in text) for term in terms)
        best = [min(spellings, default=(0, "")) for spellings in held]
        return sum(cost for cost, _ in best), " ".join(word for _, word in best) not in text

    def unnamed(text: str) -> int:
        """How many of the terms the cluster's own names lack."""
        names = text.partition(NAMES_END)[0]
        return sum(not any(f" {word} " in names for word in term) for term in terms)

    ranks = ((edits(text), unnamed(text), -size, number) for number, size, text in rows)
    return [number for *_, number in sorted(ranks)]


def _spellings(index: Index, word: str) -> _Term:
    """The word, words that it begins, and those an edit away, or two if it is long."""
    if " " in word or _YEAR.fullmatch(word) or len(word) > _LONGEST_CORRECTED:
        return {word: 0}
    shortest = _SHORTEST_CORRECTED_NUMBER if word.isdigit() else _SHORTEST_CORRECTED
    counts = index.known(_one_edit(word)) if len(word) >= shortest else {}
    costs: dict[str, float] = dict.fromkeys(counts, 1)
    if len(word) >= _SHORTEST_CORRECTED or not word.isascii():
        longer = index.starting(word, _COMPLETIONS_SCANNED)
        counts = longer | counts
        costs = dict.fromkeys(longer, _COMPLETION_COST) | costs
    if not counts and len(word) >= _SHORTEST_WITH_TWO_EDITS and not word.isdigit():
        counts = index.starting(word[:2], _NEIGHBOURS_SCANNED)
        counts |= index.starting(word[:3], _NEIGHBOURS_SCANNED)
        near = process.extract(word, list(counts), scorer=OSA.distance, score_cutoff=2, limit=None)
        costs = {spelling: distance for spelling, distance, _ in near}
    best = sorted(costs, key=lambda spelling: (costs[spelling], -counts[spelling]))
    return {spelling: costs[spelling] for spelling in best[:_MOST_SPELLINGS]} | {word: 0}


def _one_edit(word: str) -> set[str]:
    alphabet = {*word, *(string.digits if word.isdigit() else string.ascii_lowercase)}
    edits = set()
    for at in range(len(word) + 1):
        start = word[:at]
        end = word[at:]
        edits |= {start + end[1:], start + end[1:2] + end[:1] + end[2:]}
        edits |= {start + letter + tail for letter in alphabet for tail in (end, end[1:])}
    return edits
