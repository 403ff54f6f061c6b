"""Undoes what spreadsheets and other scripts do to the spelling of a number."""

import re
import unicodedata
from decimal import Decimal

_EXPONENT = re.compile(r"\s*(-?[0-9])[.,]([0-9]{1,20})[Ee]([+-]?[0-9]{1,2})\s*")
_SPACED = re.compile(r"(?<=[0-9])[\u00a0\u202f\u2009'’](?=[0-9]{3}(?![0-9]))")
_OTHER_DIGIT = re.compile(r"(?![0-9])\d")
_ARABIC_SIGNS = str.maketrans("٫٬،؛", ".,,;")


def plain_digits(value: str) -> str:
    """The digits of every script, and full-width signs, as ASCII."""
    if value.isascii():
        return value
    value = unicodedata.normalize("NFKC", value).translate(_ARABIC_SIGNS)
    return _OTHER_DIGIT.sub(lambda found: str(int(found[0])), value)


def plain_amount(value: str) -> str:
    """With no exponent, and no thin spaces or apostrophes between thousands."""
    if found := _EXPONENT.fullmatch(value):
        return format(Decimal("{}.{}E{}".format(*found.groups())), "f")
    return plain_digits(_SPACED.sub("", value))


def plain_code(value: str) -> str:
    """A whole number that was saved as a float. It is blank if that lost its last digits."""
    if ("." in value or "," in value) and (found := _EXPONENT.fullmatch(value)):
        return found[1] + found[2] if len(found[2]) == int(found[3]) else ""
    return value.removesuffix(".0")
