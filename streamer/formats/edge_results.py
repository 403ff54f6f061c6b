"""Writes what `pivot` found."""

import csv
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from streamer.domain.errors import StreamerError
from streamer.formats.atomic import replacing


def write_rows(path: Path | None, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV to a file, or with none, to standard output."""
    try:
        with ExitStack() as stack:
            target = stack.enter_context(replacing(path)) if path else sys.stdout.fileno()
            with open(target, "w", newline="", encoding="utf-8", closefd=bool(path)) as file:
                writer = csv.writer(file)
                writer.writerow(header)
                writer.writerows(rows)
    except BrokenPipeError:
        raise
    except OSError as error:
        place = path or "standard output"
        raise StreamerError(f"cannot write {place}: {error.strerror}; check its space") from None
