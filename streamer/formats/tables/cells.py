"""What a cell of a grid looks like."""

import re
from typing import TypeAlias

Cells: TypeAlias = list[str]

# No date or number is longer, and a pattern's time is then bounded.
_JUDGED_CHARACTERS = 100
_KINDS = {
    "email": re.compile(r"[^@\s]+@[^@\s.]+\.[^@\s]+"),
    "link": re.compile(r"(?:https?://|www\.)\S+"),
    "date": re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:[ T][\d:.+Z]+)?"),
    "number": re.compile(r"[-+($€£]*+\d[\d\s.,()%/-]*"),
}


def kind_of(cell: str) -> str | None:
    """A key of `_KINDS`, or None for any other text."""
    text = cell.strip()[:_JUDGED_CHARACTERS]
    return next((kind for kind, form in _KINDS.items() if form.fullmatch(text)), None)
