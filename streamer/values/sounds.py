"""A rough key for how a name sounds, which most of its romanisations share."""

import re
from functools import lru_cache

from anyascii import anyascii

# Vowels, and what only some writers make a consonant: Khalid and Halid, Jurij and Yuri.
_UNSURE = re.compile("[^a-z]|kh|[aeiouyjh]")
# As in Soundex, but "ts" and "dz" are one sound too.
_AFFRICATE = re.compile("[td](?=[scz])")
_CLASSES = str.maketrans("cgqsxzdbfvw", "kkkkkktpppp")
_DOUBLED = re.compile(r"(.)\1+")


@lru_cache(maxsize=65_536)
def sound(name: str) -> str:
    """It only finds names that are worth comparing, so unlike names may share it.

    >>> sound("qaddafi") == sound("gadhafi") == sound("kadafi")
    True
    >>> sound("tchaikovsky") == sound("tschaikowski") == sound("чайковский")
    True
    """
    latin = anyascii(name).lower()
    consonants = _UNSURE.sub("", _AFFRICATE.sub("", latin))
    return _DOUBLED.sub(r"\1", consonants.translate(_CLASSES)) or latin
