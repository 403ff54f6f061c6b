"""Folds text in any script, and knows the words that stand for "no value"."""

import html
import re
import unicodedata

from anyascii import anyascii

# Other scripts are kept: transliterating them would make different names equal.
_TRANSLITERATED = ("LATIN", "CYRILLIC", "GREEK")
_OPTIONAL_MARKS = ("COMBINING", "HEBREW", "ARABIC", "VARIATION")
_APOSTROPHES = "'’`´ʼ"

PLACEHOLDER = re.compile(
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
# Their first two letters, which spare most values the pattern.
PLACEHOLDER_STARTS = frozenset(
    word[:2] for word in re.findall(r"\w\w+", PLACEHOLDER.pattern.replace("x{3,}", "xxx"))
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


FOLDING = _Folding()


def folded(value: str) -> str:
    """Lower case, with no accents, and with spaces for punctuation.

    >>> folded("Renée O'Neil-Зимина")
    'renee oneil zimina'
    """
    if "&" in value and ";" in value:
        value = html.unescape(value)
    return unicodedata.normalize("NFKC", value).translate(FOLDING)
