"""Reads input files as changes."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change


class InputFiles:
    """The rows of some files as changes, in order. It can be iterated more than once."""

    def __init__(self, paths: Sequence[Path], config: Config) -> None:
        self._paths = paths
        self._records = config.records
        # For the user, and complete once the files have been read through.
        self.notes: list[str] = []

    def __iter__(self) -> Iterator[Change]:
        for path in self._paths:
            try:
                with path.open(newline="", encoding="utf-8-sig") as file:
                    for row in csv.DictReader(file):
                        default = path.stem if len(self._paths) > 1 else ""
                        source = row.pop(self._records.source, default)
                        id = row.pop(self._records.id, "")
                        if row.pop("_op", "") == "delete":
                            yield Change.delete(id, source=source)
                        else:
                            yield Change.upsert(id, row, source=source)
            except (OSError, UnicodeError, csv.Error) as error:
                raise InputError(f"cannot read {path}: {error}") from None
