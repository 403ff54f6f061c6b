"""Reads input files as changes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change, RecordId
from streamer.formats.input_sheet import InputSheet, Operation, find_column
from streamer.formats.output import Headers, Role
from streamer.formats.reading import Reading
from streamer.formats.repeats import Repeats
from streamer.formats.tables import STANDARD_INPUT, open_tables
from streamer.formats.tables.alignment import Alignment
from streamer.formats.tables.table import Table, column_key

_COMPRESSED = {".gz", ".bz2", ".xz"}
# The columns that an earlier run added, as they are named after any number of runs.
_RESULT = re.compile(r"(?:input)?(clusterid|groupid|confidence)\d*")
_MOST_NOTES = 200


class InputFiles:
    """The rows of some files as changes, in order. It can be iterated more than once.

    The path `-` is standard input. `known` are field names that are already in use. `tables`
    are read after the files, each as a workbook's sheet would be.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        config: Config,
        known: Sequence[str] = (),
        reading: Reading | None = None,
        tables: Sequence[Table] = (),
    ) -> None:
        self.reading = reading or Reading()
        self._paths = paths
        self._open_tables = tables
        self._config = config
        self._alignment = Alignment([*config.known_fields(), *known])
        self._checked_for_repeats = self.reading.replace
        # What is done to each record that a file of changes is the first to name. With --replace
        # nothing is checked, so it stays empty.
        self.operations: dict[RecordId, Operation] = {}
        # For the user, and complete once the files have been read through.
        self.notes: list[str] = []

    def __iter__(self) -> Iterator[Change]:
        repeats = None if self._checked_for_repeats else Repeats(self._note)
        # Files of one source share one run of row numbers.
        rows_so_far = Counter[str]()
        for sheet in self.sheets:
            for number, change in sheet.changes(rows_so_far[sheet.source] + 1):
                rows_so_far[sheet.source] += 1
                if repeats and not sheet.is_log:
                    repeats.check(change, sheet.table, number)
                elif repeats and change.record not in repeats:
                    self.operations.setdefault(change.record, sheet.operation)
                yield change
        self._checked_for_repeats = True

    def for_learning(self) -> Iterator[Change]:
        """The changes without an earlier run's results, which a model would take for evidence."""
        results = self.results()
        return (without(change, results) for change in self)

    def results(self) -> set[str]:
        """The fields that hold an earlier run's results."""
        found = {
            field: match[1]
            for sheet in self.sheets
            for field in sheet.fields.values()
            if (match := _RESULT.fullmatch(column_key(field)))
        }
        return set(found) if "clusterid" in found.values() else set()

    def numbered_sources(self) -> set[str]:
        """The sources whose ids are row numbers. Complete once the files have been read."""
        return {source for sheet in self.sheets for source in sheet.numbered}

    def headers(self) -> Headers:
        """The input's columns, in its order and spelling. Complete once it has been read."""
        headers: Headers = {}
        for sheet in self.sheets:
            roles = {sheet.id_column: Role.ID, sheet.source_column: Role.SOURCE}
            for column in (*sheet.table.columns, *sheet.fields):
                if holds := roles.get(column) or sheet.fields.get(column):
                    headers.setdefault(holds, column)
        return headers

    def _note(self, note: str) -> None:
        if note not in self.notes and len(self.notes) < _MOST_NOTES:
            self.notes.append(note)

    @cached_property
    def sheets(self) -> list[InputSheet]:
        records = self._config.records
        if list(self._paths).count(STANDARD_INPUT) > 1:
            raise InputError("standard input can be read only once; give - once")
        # Several files are each a source named after the file. A lone file has none.
        names = _short_names(self._paths) if len(self._paths) > 1 else [""] * len(self._paths)
        given = self.reading.source_of_each(len(self._paths))
        sheets = []
        for path, name, given_source in zip(self._paths, names, given, strict=True):
            for table in self._tables(path):
                source = ":".join(filter(None, (given_source or name, table.sheet)))
                sheets.append(self._sheet(table, source, is_given=bool(given_source)))
        for table in self._open_tables:
            sheets.append(self._sheet(table, table.sheet or "", is_given=False))
        tables = [sheet.table for sheet in sheets if sheet.table.columns and not sheet.messages]
        wanted = {} if self.reading.number_rows else {"id": records.id}
        if not self.reading.sources:
            wanted["source"] = records.source
        for role, name in wanted.items():
            if name != role and tables and not any(find_column(table, name) for table in tables):
                raise _no_column(tables[0], name, f"--{role}")
        if len(sheets) > 1:
            self._note_sources(sheets)
        return sheets

    def _tables(self, path: Path) -> list[Table]:
        records = self._config.records
        return open_tables(
            path,
            self._note,
            id_column=records.id,
            encoding=records.encoding,
            reading=self.reading,
        )

    def _sheet(self, table: Table, source: str, is_given: bool) -> InputSheet:
        numbered = self.reading.number_rows
        sheet = InputSheet(
            table, source, self._config, self._alignment, fixed_source=is_given, numbered=numbered
        )
        if table.columns and not (sheet.messages or sheet.id_column or numbered):
            if (name := self._config.records.id) != "id":
                raise _no_column(table, name, "--id")
            self._note(
                f"{table.name} has no column 'id', so its rows are numbered from 1; "
                "to use a column as the id, name it with --id"
            )
        if renamed := [f"{c!r} as {field!r}" for c, field in sheet.fields.items() if c != field]:
            self._note(f"{table.name}: reading {', '.join(renamed)}")
        return sheet

    def _note_sources(self, sheets: list[InputSheet]) -> None:
        holders = Counter(field for sheet in sheets for field in sheet.fields.values())
        for sheet in sheets:
            if not sheet.source_column:
                self._note(f"{sheet.table.name} is the source {sheet.source!r}")
                if sheet.operation_column and not self.reading.sources:
                    self._note(
                        f"warning: the changes in {sheet.table.name} touch no other file's "
                        "records; for that, give them all one source with --as"
                    )
            if alone := [repr(c) for c, field in sheet.fields.items() if holders[field] == 1]:
                self._note(
                    f"{sheet.table.name} alone has {', '.join(alone)}; to compare a column "
                    "across files, give it the same header in each"
                )


def without(change: Change, names: set[str]) -> Change:
    if not names or change.fields is None:
        return change
    return replace(change, fields={k: v for k, v in change.fields.items() if k not in names})


def _no_column(table: Table, name: str, flag: str) -> InputError:
    columns = ", ".join(column[:40] for column in table.columns[:30])
    return InputError(f"{table.name} has no column {name!r}; give {flag} one of: {columns}")


def _short_names(paths: Sequence[Path]) -> list[str]:
    """Each file's name without its extension, or its whole path where two would clash."""
    plain = [path.with_suffix("") if path.suffix.lower() in _COMPRESSED else path for path in paths]
    stems = ["stdin" if path == STANDARD_INPUT else path.stem for path in plain]
    names = [s if stems.count(s) == 1 else str(p) for s, p in zip(stems, paths, strict=True)]
    # A name that the locale could not decode is still UTF-8 on nearly every disk.
    return [name.encode(errors="surrogateescape").decode(errors="replace") for name in names]
