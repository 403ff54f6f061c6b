"""Compares text: which spellings are one value, and how far different values are alike."""

import re
from collections.abc import Sequence
from functools import lru_cache

from anyascii import anyascii
from rapidfuzz.distance import OSA, Indel

Words = tuple[str, ...]

# A sign that ends a word is part of it: A+, A-, C#.
_WORD = re.compile(r"[a-z0-9]+(?:[+#]+(?![a-z0-9])|-$)?")
# A hyphen after a number, as in "5-7" and "5 -7", makes a range.
_MINUS = re.compile(r"(?<![\w)%.])(?<!\d )[-−–](?=[$€£]?\.?\d)")
_BOUND = re.compile(r"[<>≤≥](?==? ?[-$€£]?\.?\d)")
_NEEDLESS_SPACE = re.compile(r"(?<!\d) | (?!\d)")
_BLANKS = frozenset(
    {"", "n a", "null", "nan", "unknown", "not available", "not applicable", "tbd", "tba"}
)
_JOINERS = frozenset({"and", "with", "by", "et", "al", "etc"})
# Shorter words that differ by a letter are usually different words.
_TYPO_LENGTH = 6
# A longer run of letters is a code or a sequence, in which each one counts.
_LONGEST_WORD = 60
_MAX_WORDS = 60
_REMEMBERED_LENGTH = 200
_MAX_CHARACTERS = 1000


def words_of(text: str) -> Words:
    """Lower-case ASCII words, with no punctuation."""
    return _remembered_words(text) if len(text) <= _REMEMBERED_LENGTH else _words(text)


def _words(text: str) -> Words:
    plain = text if text.isascii() else anyascii(text)
    return tuple(_WORD.findall(plain.lower().replace("'", "").replace("&", " and ")))


_remembered_words = lru_cache(50_000)(_words)


@lru_cache(50_000)
def _says_nothing(text: str) -> bool:
    return " ".join(_words(text)) in _BLANKS


def is_blank(text: str) -> bool:
    """Whether a source is only saying that it does not know."""
    return len(text) < 20 and _says_nothing(text)


def with_signs_spelled(text: str) -> str:
    """Unlike other punctuation, what stands before a number changes it: "-5" and "<5" are not 5."""
    text = _BOUND.sub(lambda sign: " under " if sign[0] in "<≤" else " over ", text)
    return _MINUS.sub(" minus ", text)


def run_together(words: Words) -> str:
    """The words with spaces only between digits: "Mc Donald" is "McDonald", "1 23" not "12 3"."""
    return _NEEDLESS_SPACE.sub("", " ".join(words))


def same_text(a: Words, b: Words) -> bool:
    """Whether the words differ only by a slip, or by abbreviating a minority of them."""
    if len(a) != len(b):
        return False
    changed = [(x, y) for x, y in zip(a, b, strict=True) if x != y]
    if len(changed) > max(1, len(a) // 2):
        return False
    return all(_is_typo(x, y) or (len(a) > 1 and _abbreviates(x, y)) for x, y in changed)


def likeness(a: str, b: str) -> float:
    """From 0 for strings that share half their letters or less, to 1 for equal ones."""
    return max(0.0, 2 * Indel.normalized_similarity(a[:_MAX_CHARACTERS], b[:_MAX_CHARACTERS]) - 1)


def bag_of(text: str) -> Words:
    """A list's words in no order, so that "Voss, Mara; Li, Bo" is "Bo Li and Mara Voss"."""
    return tuple(sorted(set(words_of(text)) - _JOINERS))


def unmatched(a: Words, b: Words) -> tuple[int, int]:
    """How many words of each bag the other lacks, slips and initials aside."""
    shared = set(a) & set(b)
    ours, theirs = [w for w in a if w not in shared], [w for w in b if w not in shared]
    if shared and len(ours) + len(theirs) <= _MAX_WORDS:
        for word in list(ours):
            twin = next((w for w in theirs if _is_typo(word, w) or _abbreviates(word, w)), None)
            if twin:
                ours.remove(word)
                theirs.remove(twin)
    # Beside whole words a lone letter is an initial. In a list of letters it is an item.
    if any(len(word) > 1 for word in shared):
        only_a, only_b = _without_initials(ours), _without_initials(theirs)
        # An initial may be left out, but "Voss, M." is not "Voss, K.".
        clash = only_a < len(ours) and only_b < len(theirs)
        return only_a + clash, only_b + clash
    return len(ours), len(theirs)


def _without_initials(words: Sequence[str]) -> int:
    return sum(len(word) > 1 or word.isdigit() for word in words)


def _is_typo(a: str, b: str) -> bool:
    wordlike = _TYPO_LENGTH <= min(len(a), len(b)) <= _LONGEST_WORD
    return wordlike and (a + b).isalpha() and OSA.distance(a, b, score_cutoff=1) <= 1


def _abbreviates(a: str, b: str) -> bool:
    short, long = (a, b) if len(a) < len(b) else (b, a)
    # "Henry V" is not "Henry VI".
    if len(long) < len(short) + 2 or not (a + b).isalpha() or not long.strip("ivx"):
        return False
    return long.startswith(short) or (len(short) == 2 and short == long[0] + long[-1])
