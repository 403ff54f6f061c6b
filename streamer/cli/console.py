"""Progress and warnings, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_SECONDS_BETWEEN_LINES = 5


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(line: str = "") -> None:
    print(printable(line), file=sys.stderr, flush=True)


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with each amount done: a bar on a terminal, else a line at times."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(label, total=total)
            yield lambda amount: bar.advance(task, amount)
        return
    done, shown = 0, time.monotonic()

    def advance(amount: int) -> None:
        nonlocal done, shown
        done += amount
        if time.monotonic() - shown >= _SECONDS_BETWEEN_LINES:
            shown = time.monotonic()
            say(f"{label}: {done:,}" + (f" of {total:,}" if total else ""))

    yield advance


@contextmanager
def phases() -> Iterator[Callable[[str, int], None]]:
    """Like `progress`, for work whose steps each have a label."""
    with ExitStack() as current:
        steps: dict[str, Callable[[int], None]] = {}

        def advance(label: str, amount: int) -> None:
            if label not in steps:
                current.close()
                steps.clear()
                say(f"{label}…")
                steps[label] = current.enter_context(progress(label))
            steps[label](amount)

        yield advance
