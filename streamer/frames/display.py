"""What `resolve` shows while it works."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from streamer.cli import console
from streamer.frames.keywords import reworded

_WARNING = "warning: "
_BAR_WIDTH = 30


class Display:
    """With `shown` None, it shows itself only where a person watches: a notebook or a terminal."""

    def __init__(self, shown: bool | None) -> None:
        is_watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self._shown = is_watched if shown is None else shown
        self._warnings: list[str] = []

    def say(self, line: str) -> None:
        if line.startswith(_WARNING):
            self._warnings.append(reworded(line.removeprefix(_WARNING)))
        elif self._shown:
            # Indented lines quote the user's records.
            console.say(line if line.startswith(" ") else reworded(line))

    @contextmanager
    def progress(self, label: str, total: int) -> Iterator[Callable[[int], None]]:
        """A bar that is drawn over itself, which every notebook can show with no widgets."""
        done = 0

        def advance(amount: int) -> None:
            nonlocal done
            done += amount
            bar = "#" * (_BAR_WIDTH * done // max(total, 1))
            self._draw(f"\r{label} [{bar:<{_BAR_WIDTH}}] {done:,} of {total:,}")

        advance(0)
        try:
            yield advance
        finally:
            self._draw("\n")

    def warn(self) -> None:
        """Give the warnings so far, as from the line that called `resolve`."""
        for text in self._warnings:
            warnings.warn(text, stacklevel=3)

    def _draw(self, text: str) -> None:
        if self._shown:
            print(text, end="", file=sys.stderr, flush=True)
