"""Keeps a spreadsheet from running a CSV cell as a formula, in a way that can be undone.

Such a cell gets an apostrophe in front. So does one that already has apostrophes in front of a
formula, which makes taking one off exact.
"""

import re

_STARTS = frozenset("=+-@＝＋－＠")
_FORMULA = re.compile(r"'*+\s*+[=+\-@＝＋－＠]")
# Numbers, phone numbers, lists of them and dashes can call no function and name no cell.
_HARMLESS = re.compile(
    r"'*+\s*+[+-][\d\s().,/%+\-;]*+(?:(?<=\d)[eE][+-]?\d+|(?<=[\d\s])(?i:x|ext\.?) ?\d+)?"
)


def neutralised(cell: str) -> str:
    first = cell[:1]
    if (first in _STARTS or first == "'" or first.isspace()) and is_formula(cell):
        return f"'{cell}"
    return cell


def restored(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and is_formula(cell) else cell


def is_formula(cell: str) -> bool:
    return bool(_FORMULA.match(cell)) and not _HARMLESS.fullmatch(cell)
