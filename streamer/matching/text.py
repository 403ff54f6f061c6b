"""Folds text in any script to plain words, and knows the words that stand for "no value"."""

import html
import re
import unicodedata

from anyascii import anyascii

# Other scripts are kept: transliterating them would make different names equal.
_TRANSLITERATED = ("LATIN", "CYRILLIC", "GREEK")
_OPTIONAL_MARKS = ("COMBINING", "HEBREW", "ARABIC", "VARIATION")
_APOSTROPHES = "'’`´ʼ"

_PLACEHOLDER = re.compile(
    r"(unknown|unk|null|nil|none|nan|na|missing|undefined|unspecified|unavailable|blank|empty"
    r"|tbd|tba|test|dummy|redacted|withheld|anonymous|anon|placeholder|unnamed|untitled|x{3,}"
    r"|not(available|applicable|known|given|provided|specified|stated|set|listed|recorded|found)"
    r"|no(name|data|value|email|phone|address|fixedabode|record)|nameunknown|fnu|lnu|donotuse"
    r"|(unknown|unidentified|anonymous|test|dummy)"
    r"(name|person|user|customer|client|patient|caller|contact|male|female|company|address)"
    r"|(address|company|customer)unknown|tbc|tobe(confirmed|determined|advised)|firstname|lastname"
    r"|unbekannt|keineangabe|inconnue?|desconocid[oa]|sconosciuto|onbekend|neizvestno"
    r"|不明|不详|未知)+"
)


class _Folding(dict[int, str]):
    """A `str.translate` table that fills itself."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        kind, name = unicodedata.category(character), unicodedata.name(character, "")
        if character in _APOSTROPHES or kind == "Cf":
            folded = ""
        elif kind[0] == "M":
            folded = "" if name.startswith(_OPTIONAL_MARKS) else character
        elif kind[0] not in "LN":
            folded = " "
        elif kind == "Nd" or name.startswith(_TRANSLITERATED):
            folded = "".join(filter(str.isalnum, anyascii(character))).lower()
        else:
            folded = character.lower()
        self[code] = folded
        return folded


_FOLDING = _Folding()
_ASCII_FOLDING = bytes(ord(_FOLDING[code] or " ") if code < 128 else 32 for code in range(256))


def words(value: str) -> list[str]:
    """Lower-case words without accents or punctuation.

    >>> words("Renée O'Neil-Зимина")
    ['renee', 'oneil', 'zimina']
    """
    if "&" in value and ";" in value:
        value = html.unescape(value)
    if value.isascii():
        return value.encode().translate(_ASCII_FOLDING, b"'`").decode().split()
    return unicodedata.normalize("NFKC", value).translate(_FOLDING).split()


def is_placeholder(squeezed: str) -> bool:
    """Whether folded text, with its spaces removed, only says that there is no value."""
    return len(squeezed) < 60 and _PLACEHOLDER.fullmatch(squeezed) is not None


def real_words(value: str) -> list[str]:
    """The words of a value, or none for a placeholder."""
    found = words(value)
    return [] if is_placeholder("".join(found)) else found


def plain(value: str) -> str:
    return " ".join(real_words(value))


def squeezed(value: str) -> str:
    return "".join(real_words(value))


def is_filler(digits: str) -> bool:
    """Whether a number was typed only to get past a form: 0000000, 9999999, 123456789."""
    if len(digits) < 6:
        return not digits.strip("0")
    return not digits.strip(digits[0]) or (len(digits) > 7 and digits in "01234567890 9876543210")


def wordset(spaced: str) -> frozenset[str]:
    return frozenset(spaced.split())


def spellings(table: str) -> dict[str, str]:
    """Each variant's standard form, from groups such as "street st str, road rd"."""
    groups = [group.split() for group in table.split(",")]
    return {variant: group[0] for group in groups for variant in group}
