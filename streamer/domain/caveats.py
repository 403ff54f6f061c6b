"""Warnings about the data, the config or the model, which do not stop the work."""

from typing import NamedTuple


class Caveat(NamedTuple):
    """A warning. Code tells one kind from another by its `code`, so the text is free to change."""

    code: str
    # The fact, then the remedy.
    text: str

    def __str__(self) -> str:
        return self.text
