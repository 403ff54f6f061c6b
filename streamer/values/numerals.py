"""Undoes what spreadsheets and other scripts do to the spelling of a number."""

import re
import unicodedata

_EXPONENT = re.compile(r"\s*(-?[0-9])[.,]([0-9]{1,20})[Ee]([+-]?[0-9]{1,2})\s*")
_SPACES = re.compile("[ '’]")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|[1-9]\d{0,2}(?:\.\d{3}){2,}")
_OTHER_DIGIT = re.compile(r"(?![0-9])\d")
_ARABIC_SIGNS = str.maketrans("٫٬،؛", ".,,;")


def plain_digits(value: str) -> str:
    """The digits of every script, and full-width signs, as ASCII."""
    if value.isascii():
        return value
    value = unicodedata.normalize("NFKC", value).translate(_ARABIC_SIGNS)
    return _OTHER_DIGIT.sub(lambda found: str(int(found[0])), value)


def with_decimal_point(digits: str) -> str:
    """With no marks between thousands, and a point for a decimal comma.

    >>> [with_decimal_point(n) for n in ("1,234", "1.234,5", "12,34,567", "0,125")]
    ['1234', '1234.5', '1234567', '0.125']
    """
    digits = _SPACES.sub("", digits)
    if _GROUPED.fullmatch(digits):
        return digits.replace(",", "").replace(".", "")
    if digits.rfind(",") > digits.rfind("."):
        return digits.replace(".", "").replace(",", ".")
    return digits.replace(",", "")


def plain_code(value: str) -> str:
    """A whole number that was saved as a float. It is blank if that lost its last digits."""
    if ("." in value or "," in value) and (found := _EXPONENT.fullmatch(value)):
        return found[1] + found[2] if len(found[2]) == int(found[3]) else ""
    return value.removesuffix(".0")
