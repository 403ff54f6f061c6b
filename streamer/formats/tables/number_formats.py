"""Shows a whole number as a spreadsheet does when its format makes it a code.

Postcodes, phone numbers and ids are often kept as numbers, with a format that puts their leading
zeros and dashes back. Formats for amounts, such as #,##0.00, are ignored: they round or decorate.
"""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

# A quoted or escaped literal, something in brackets, padding, or any one character.
_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|.')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(\d+)\]")
_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_PLACES = frozenset("0#?")
_OF_AMOUNTS = frozenset(".,%Ee@")


class _Section(NamedTuple):
    """One of the parts between a format's semicolons."""

    condition: re.Match[str] | None
    # Digit places and literals. Empty unless they make a code.
    mask: tuple[str, ...]


def masked(text: str, number_format: str) -> str:
    r"""A number's `text` in its format, if that is a code's.

    >>> masked("2134", r"[<=99999]00000;00000\-0000"), masked("2134", "#,##0.00")
    ('02134', '2134')
    """
    if not text.isdecimal():
        return text
    for condition, mask in _sections(number_format):
        if not condition or _COMPARISONS[condition[1]](int(text), int(condition[2])):
            return _filled(mask, text) if mask else text
    return text


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    sections = []
    for tokens in parts:
        condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
        mask = tuple(token for token in tokens if token[0] not in "[_*")
        sections.append(_Section(condition, mask if _is_code(mask) else ()))
    return sections


def _is_code(mask: tuple[str, ...]) -> bool:
    """Whether it pads with zeros, or has dashes between its digits."""
    places = [at for at, token in enumerate(mask) if token in _PLACES]
    if len(places) < 2 or not _OF_AMOUNTS.isdisjoint(mask):
        return False
    return any(token == "0" or "-" in token for token in mask[places[0] : places[-1]])


def _filled(mask: tuple[str, ...], digits: str) -> str:
    """Digits fill the places from the right, and the first place takes any that are left over."""
    first_place = next(at for at, token in enumerate(mask) if token in _PLACES)
    shown = []
    for at, token in reversed(list(enumerate(mask))):
        if token in _PLACES:
            taken = digits if at == first_place else digits[-1:]
            digits = digits[:-1]
            shown.append(taken or ("0" if token == "0" else ""))
        else:
            shown.append(token.removeprefix("\\").strip('"'))
    return "".join(reversed(shown)).strip()
