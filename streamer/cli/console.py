"""Progress and warnings, on standard error."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_SECONDS_BETWEEN_LINES = 5


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(line: str = "") -> None:
    try:
        print(printable(line), file=sys.stderr, flush=True)
    except BrokenPipeError:
        # That nobody reads the progress is no reason to leave the work undone.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def now_and_then(
    seconds: float = _SECONDS_BETWEEN_LINES, at_once: bool = False
) -> Callable[[str], None]:
    """A `say` that drops a line if the last, or the start, was under `seconds` ago."""
    due = time.monotonic() + (0 if at_once else seconds)

    def show(line: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + seconds
            say(line)

    return show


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
    done, show = 0, now_and_then()

    def advance(amount: int) -> None:
        nonlocal done
        done += amount
        show(f"{label}: {done:,}" + (f" of {total:,}" if total else ""))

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
