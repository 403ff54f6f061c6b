"""A company's name, apart from its legal form."""

import re
from typing import NamedTuple

from streamer.values import legal_forms
from streamer.values.folding import repaired
from streamer.values.text import has_digit, real_words, spellings, wordset
from streamer.values.things import with_numerals, without_ordinals

_SHORT_WORDS = spellings(
    "international intl, national natl, association assn assoc, center centre ctr cntr, "
    "university univ, department dept, institute inst, manufacturing mfg, services svcs service "
    "svc, brothers bros, saint st, mount mt, group grp, technology tech technologies, "
    "management mgmt, laboratory lab labs laboratories, hospital hosp, school sch, "
    "holdings holding hldgs hldg"
)
_JOINERS = wordset("the and et und")
_DOTTED = re.compile(r"\b(?:[^\W\d]\.){2,}(?:[^\W\d]\b)?|\b[^\W\d](?:\.[^\W\d])+\b")
_MOST_WORDS = 40
# "S. de R.L. de C.V." is the short form with the most pieces.
_MOST_PIECES = 7
_LONGEST_PIECE = 4

# The spelt-out forms by their first word, longest first.
_SPELT: dict[str, list[tuple[str, ...]]] = {}
for _form in sorted(legal_forms.ANYWHERE, key=len, reverse=True):
    _SPELT.setdefault(_form[0], []).append(_form)
_SPELT_STARTS = frozenset(_SPELT)


class Company(NamedTuple):
    words: list[str]
    """With numbers in digits, and common abbreviations spelt out."""
    legal_form: list[str]
    """The words that were taken for one."""


def read_company(name: str) -> Company:
    """
    >>> read_company("The Kestrel Intl Fund II, L.P.")
    Company(words=['kestrel', 'international', 'fund', '2'], legal_form=['lp'])
    >>> read_company("Общество с ограниченной ответственностью «Велмира»").words
    ['velmira']
    """
    form: list[str] = []
    if not name.isascii():
        name = repaired(name)
        form += legal_forms.UNSPACED.findall(name)
        name = legal_forms.UNSPACED.sub(" ", name).strip() or name
    if "." in name:
        name = _DOTTED.sub(lambda found: found[0].replace(".", "") + " ", name)
    found = real_words(name)[:_MOST_WORDS]
    found = [word for word in found if word not in _JOINERS] or found
    found = without_legal_form(found, form)
    if has_digit(name):
        found = without_ordinals(found)
    return Company(with_numerals([_SHORT_WORDS.get(word, word) for word in found]), form)


def without_legal_form(found: list[str], form: list[str]) -> list[str]:
    """The other words, of which there is always one. Those of the form are added to `form`."""
    if not _SPELT_STARTS.isdisjoint(found):
        found = _without_spelt_forms(found, form)
    while pieces := _pieces_of_last_form(found):
        form += found[-pieces:]
        found = found[:-pieces]
    # A name has one form: "AB" is the brand of "AB Foods Ltd". Only Indonesia's "Tbk" is a second.
    if form in ([], ["tbk"]) and len(found) > 1 and found[0] in legal_forms.FIRST:
        form.append(found[0])
        return found[1:]
    return found


def _without_spelt_forms(found: list[str], form: list[str]) -> list[str]:
    kept: list[str] = []
    place = 0
    while place < len(found):
        for phrase in _SPELT.get(found[place], ()):
            if tuple(found[place : place + len(phrase)]) == phrase:
                form += phrase
                place += len(phrase)
                break
        else:
            kept.append(found[place])
            place += 1
    return kept or found


def _pieces_of_last_form(found: list[str]) -> int:
    """How many of the last words make up a short form, as "sp z oo" does."""
    pieces = 0
    joined = ""
    for count in range(1, min(len(found), _MOST_PIECES + 1)):
        word = found[-count]
        if count > 1 and len(word) > _LONGEST_PIECE:
            break
        joined = word + joined
        # The "A" of "Series A SA" is no part of an "ASA".
        takes_a_label = pieces and count == pieces + 1 and len(word) == 1 and word != "s"
        if joined in legal_forms.LAST and not takes_a_label:
            pieces = count
    return pieces
