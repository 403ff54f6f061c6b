"""Types that are compared by their words: companies, titles, lists of names and free text."""

import re
from collections.abc import Sequence

from streamer.matching.fields import comparisons
from streamer.matching.fields.base import FullType, Level
from streamer.values.companies import read_company
from streamer.values.text import real_words, wordset
from streamer.values.things import thing_words

# The short forms by which a column of companies is recognised.
LEGAL_FORMS = wordset(
    "ltd limited inc incorporated llc llp lp plc corp corporation co company gmbh mbh ag kg ug ev "
    "sa sas sarl srl spa sl bv nv oy ab pty pte pvt ltda kk ooo pc pllc"
)
_NAME_JOINERS = wordset("and et al und eds ed editors editor mr mrs ms dr")
_CODE = re.compile(r"[A-Za-z0-9]+(?:[-/.][A-Za-z0-9]+)*")
_MEASURE = re.compile(r"\d+(x\d+)*[a-z]{1,4}|(19|20)\d\d")
_MOST_WORDS = 40

# The least share of weighted words that two values have in common at each level but "misspelt".
WORD_SHARES = (0.9, 0.78, 0.65, 0.5, 0.35, 0.2)
_WORD_LEVELS = (
    ("exact", 1.0),
    ("nearly the same words", 0.5),
    ("most words shared", 0.3),
    ("many words shared", 0.0),
    ("half the words shared", 0.0),
    ("some words shared", 0.0),
    ("few words shared", 0.0),
    ("misspelt", 0.5),
    ("different", 0.0),
)


def word_levels(m: Sequence[float], exact: float) -> tuple[Level, ...]:
    """The levels of a type that is compared by words, given how often random values are equal."""
    u = (exact, exact / 2, exact, exact * 2 + 2e-4, exact * 2 + 2e-3, 0.01, 0.04, exact / 2, 0.94)
    return tuple(
        Level(name, matched, random, closeness)
        for (name, closeness), matched, random in zip(_WORD_LEVELS, m, u, strict=True)
    )


def _clean_text(value: str) -> str:
    return " ".join(real_words(value)[:_MOST_WORDS])


def _clean_title(value: str) -> str:
    return " ".join(thing_words(value)[:_MOST_WORDS])


def _clean_company(value: str) -> str:
    return " ".join(read_company(value).words)


def _clean_names(value: str) -> str:
    """Sorted, and without initials, which the other record may spell out."""
    found = [word for word in real_words(value) if word not in _NAME_JOINERS]
    full = [word for word in found if len(word) > 1 or not word.isascii()]
    return " ".join(sorted((full or found)[:_MOST_WORDS]))


def _clean_codes(value: str) -> str:
    """The model codes in a text, such as "DMC-FX37K", less measures such as "16GB"."""
    found = {re.sub(r"[-/.]", "", code).lower() for code in _CODE.findall(value)}
    codes = [
        code
        for code in found
        if len(code) > 3 + code.isdigit() and not code.isalpha() and not _MEASURE.fullmatch(code)
    ]
    return ";".join(sorted(sorted(codes, key=lambda code: (-len(code), code))[:3]))


WORD_VIEWS = {"start": lambda value: value[:8], "end": lambda value: value[-8:]}

COMPANY = FullType(
    "company",
    _clean_company,
    word_levels((0.6, 0.06, 0.12, 0.07, 0.04, 0.025, 0.015, 0.06, 0.01), 2e-5),
    role="company",
    views=WORD_VIEWS,
)
TITLE = FullType(
    "title",
    _clean_title,
    word_levels((0.6, 0.14, 0.1, 0.06, 0.03, 0.015, 0.005, 0.045, 0.005), 1e-5),
    role="title",
    views=WORD_VIEWS,
)
NAMES = FullType(
    "names",
    _clean_names,
    word_levels((0.5, 0.1, 0.12, 0.08, 0.06, 0.04, 0.02, 0.03, 0.05), 3e-4),
)
TEXT = FullType(
    "text",
    _clean_text,
    word_levels((0.45, 0.06, 0.07, 0.06, 0.05, 0.05, 0.05, 0.04, 0.17), 1e-3),
    views=WORD_VIEWS,
)
CODES = FullType(
    "codes",
    _clean_codes,
    (
        Level("exact", 0.75, 1e-4, 1),
        Level("one within the other", 0.12, 1e-4, 0.3),
        Level("another ending", 0.03, 2e-4),
        Level("similar", 0.03, 1e-3),
        Level("different", 0.07, 0.99),
    ),
    comparisons.codes,
    "own",
    {"start": lambda value: value[:5]},
)
