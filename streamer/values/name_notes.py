"""Takes out of a name what people add to it: other names, which are kept, and remarks and dates."""

import re
from typing import NamedTuple

from streamer.values.given_names import known_names
from streamer.values.name_marks import MARKS
from streamer.values.text import words, wordset

_ALIAS = r"a\.?k\.?a\b\.?|[af]/k/a|f\.?k\.?a\b\.?|alias\b|(?:also )?known as\b|formerly\b|dite?\b"
_BIRTH_NAME = r"n[ée]e\b|né\b|geb\.|geborene?r?\b|maiden name\b:?|урожд\w*\.?|z domu\b"
_OTHER_NAME = re.compile(
    rf"(?:^|[\s,;]{{1,3}})(?:({_BIRTH_NAME})|{_ALIAS})\s*(?=\w)", re.IGNORECASE
)
_ENCLOSED = re.compile(
    r"[(\[{（]([^()\[\]{}（）]*)(?:[)\]}）]|$)|[\"“„«]([^\"“”«»]*)[\"”“»]|(?<!\S)['‘](\w+)['’](?!\S)"
)
_STATUS = (
    "deceased decd duplicate dup dupe inactive retired volunteer donor staff vip dnc dnu dnm "
    "obsolete archived merged verstorben fallecido decede"
)
_REMARK = re.compile(
    rf"\b(?:do not|don'?t use|c/o|{'|'.join(_STATUS.split())})\b.*|\bestate of\b|\*+[^*]*\*+"
    # What is put before a name to sort a dead record to the end of a list.
    r"|^(?:z{2,}[\W_]+(?:old\W+)?|(?-i:OLD\W+(?=[A-Z][a-z]+ \w)))"
    # An address, a date, a span of years, a year or a reference.
    r"|\S+@\S+|\b(?:(?:dob|b|d)\b[.: ]*)?\d+(?:[-–/.]\d*)+|\b(?:1[6-9]|20)\d\d\b|#\s*\d+",
    re.IGNORECASE,
)
_DASH = re.compile(r"\s[-–—|]+\s|--")
_NO_NAMES = wordset(f"{_STATUS} old new home work wife husband son daughter mother father spouse")
# A name of words alone has a note only if it has one of these.
_WORDS_ALONE = re.compile(r"\d?[A-Za-z]+(?:(?:,? \d?|[-'\d])[A-Za-z]+)*", re.ASCII).fullmatch
NOTE_WORDS = wordset(
    f"{_STATUS} aka fka alias known formerly dit dite nee geborene not estate dont ne maiden domu "
    "old zz zzz zzzz"
)
_MOST_OTHER_NAMES = 3
_CLIPPED_LETTERS = 3
_POSITIONS = wordset(
    "president director manager officer secretary treasurer chairman chair partner owner founder "
    "trustee executor attorney engineer consultant ltd limited inc llc llp plc corp gmbh "
    "baronet baroness viscount viscountess marquess countess duchess"
)
_LETTERS = re.compile(r"[A-Z]{3,5}(?:-[A-Z]{1,3})?")


class Noted(NamedTuple):
    name: str
    nicknames: list[str]
    birth_names: list[str]
    aliases: list[str]
    """Whole other names, or a lone word that may be either part."""


def without_notes(text: str, is_surname: bool = False) -> Noted:
    """A name and its notes. `is_surname` says that the text is a surname and no more.

    >>> without_notes("Theodora (Teddy) Winslade née Roth - DO NOT MAIL")
    Noted(name='Theodora Winslade', nicknames=['Teddy'], birth_names=['Roth'], aliases=[])
    """
    if _WORDS_ALONE(text) and NOTE_WORDS.isdisjoint(words(text)):
        return Noted(text, [], [], [])
    noted = Noted("", [], [], [])
    bare = _ENCLOSED.sub(lambda found: _enclosed(found, noted, is_surname), text)
    bare = _REMARK.sub(" ", bare)
    name, *tails = _DASH.split(bare, maxsplit=1)
    # "Mary Smith - Jones" has a double surname.
    if tails and _is_name(tails[0], most_words=1 if len(name.split()) > 1 else 2):
        name = bare
    name = _without_other_names(name, noted, start=1)
    return noted._replace(name=" ".join(name.split()))


def is_position(piece: str, name: str) -> bool:
    """Whether what follows a whole name and a comma is a job, a firm or letters such as "CFA"."""
    found = words(piece)
    if _LETTERS.fullmatch(piece.strip()) and not name.isupper():
        return found[0] not in known_names() and found[0] not in MARKS
    # As in "3rd Earl Grey". An ordinal alone is a generation.
    is_peerage = len(found) > 1 and found[0][0].isdigit() and MARKS.isdisjoint(found[1:])
    return is_peerage or not _POSITIONS.isdisjoint(found)


def _without_other_names(text: str, noted: Noted, start: int) -> str:
    """What comes before any "aka" or "née". The search begins at `start`."""
    markers = list(_OTHER_NAME.finditer(text, start))[:_MOST_OTHER_NAMES]
    ends = [marker.start() for marker in markers] + [len(text)]
    for marker, end in zip(markers, ends[1:], strict=True):
        (noted.birth_names if marker[1] else noted.aliases).append(text[marker.end() : end])
    return text[: ends[0]]


def _enclosed(found: re.Match[str], noted: Noted, is_surname: bool) -> str:
    """Note what brackets or quotes hold, and give what should stand in their place."""
    inside = _without_other_names(found[found.lastindex or 0], noted, start=0).strip()
    inner_words = words(inside)
    before = found.string[: found.start()]
    after = found.string[found.end() :]
    if not inner_words:
        return " "
    if MARKS.issuperset(inner_words) or inner_words[0] == "twin" or not words(before + after):
        return f" {inside} "
    if _is_name(inside, most_words=2):
        is_quoted = found.lastindex != 1
        # As "Bec" is of "Rebecca".
        is_clipped = inner_words[0][:_CLIPPED_LETTERS] in "".join(words(before)[:1])
        if is_quoted or inner_words[0] in known_names() or (is_clipped and not is_surname):
            is_whole = len(inner_words) > 1 and not is_quoted
            (noted.aliases if is_whole else noted.nicknames).append(inside)
        # At the end, an unknown word is more often a town or a firm.
        elif is_surname or (words(before) and words(after)):
            noted.birth_names.append(inside)
    return " "


def _is_name(text: str, most_words: int) -> bool:
    found = words(text)
    return (
        0 < len(found) <= most_words
        and "".join(found).isalpha()
        and _NO_NAMES.isdisjoint(found)
        and _REMARK.search(text) is None
    )
