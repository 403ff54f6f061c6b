"""Folds text in any script, so that two ways of writing one letter are equal."""

import html
import re
import unicodedata

from anyascii import anyascii

# Other scripts are kept: transliterating them would make different names equal.
_TRANSLITERATED = ("LATIN", "CYRILLIC", "GREEK")
_OPTIONAL_MARKS = ("COMBINING", "HEBREW", "ARABIC", "VARIATION")
# Apostrophes, the stroke that stretches an Arabic word, and the sign for a byte that was lost.
_DROPPED = "'’‘`´ʼʻʾʿ\u0640\ufffd"
# Letters that Arabic, Persian and Urdu keyboards give for one another.
_ARABIC_FORMS = {
    variant: letter
    for letter, variants in (("ی", "يىئے"), ("ک", "كڪ"), ("ا", "أإآٱ"), ("ه", "ةۀھہۃ"), ("و", "ؤ"))
    for variant in variants
}
# Pairs of Greek letters that are not written as each would be alone.
_GREEK_PAIR = re.compile("[οόαάεέ][υύ]|γγ", re.IGNORECASE)
_GREEK_PAIRS = {"oy": "ou", "ay": "av", "ey": "ev", "gg": "ng"}
_HIRAGANA_TO_KATAKANA = ord("ア") - ord("あ")
_ENTITY = re.compile(r"&(?:amp;)*#?\w{2,8};")
# How UTF-8 looks when it is read as Western, Cyrillic, Mac or DOS text. This only spares other
# values the library, which decides.
_MOJIBAKE = re.compile(r"[Â-ô][\x80-\xbfŒœŠšŸŽžƒˆ˜–-›€™]|Ã |[РС][\x80-\xbfЂ-Џђ-џҐґ–-›€№™]|[√├┼╨╤]")


class _Folding(dict[int, str]):
    """A `str.translate` table that fills itself."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        kind = unicodedata.category(character)
        name = unicodedata.name(character, "")
        if character in _DROPPED or kind == "Cf":
            folded = ""
        elif kind[0] == "M":
            folded = "" if name.startswith(_OPTIONAL_MARKS) else character
        elif kind[0] not in "LN":
            folded = " "
        elif kind == "Nd" or name.startswith(_TRANSLITERATED):
            folded = "".join(filter(str.isalnum, anyascii(character))).lower()
        elif name.startswith("HIRAGANA LETTER") and character <= "ゖ":
            folded = chr(code + _HIRAGANA_TO_KATAKANA)
        else:
            folded = _ARABIC_FORMS.get(character) or character.lower()
        self[code] = folded
        return folded


FOLDING = _Folding()


def unescaped(value: str) -> str:
    """With HTML entities spelt out, however often they were escaped."""
    if "&" not in value:
        return value
    return _ENTITY.sub(lambda found: html.unescape(re.sub("(amp;)+(?=.)", "", found[0])), value)


def repaired(value: str) -> str:
    """The text as it was written, before it was escaped or decoded wrongly.

    >>> repaired("HÃ©lÃ¨ne"), repaired("No&amp;eacute;mie")
    ('Hélène', 'Noémie')
    """
    value = unescaped(value)
    if not value.isascii() and _MOJIBAKE.search(value):
        import ftfy

        return ftfy.fix_encoding(value)
    return value


def folded(value: str) -> str:
    """Lower case, with no accents, and with spaces for punctuation.

    >>> folded("Renée O'Neil-Зимина")
    'renee oneil zimina'
    """
    return fold_letters(repaired(value))


def fold_letters(value: str) -> str:
    """Like `folded`, for text that needs no repair."""
    value = unicodedata.normalize("NFKC", value)
    return _GREEK_PAIR.sub(_greek_pair, value).translate(FOLDING)


def _greek_pair(found: re.Match[str]) -> str:
    return _GREEK_PAIRS.get(found[0].translate(FOLDING), found[0])
