"""Reads input files as changes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from streamer.domain import limits
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change, Fields, RecordId, text_fields
from streamer.formats.messages import are_dumped, dumped_changes
from streamer.formats.output import Headers, Role
from streamer.formats.tables import STANDARD_INPUT, open_tables
from streamer.formats.tables.alignment import Alignment
from streamer.formats.tables.table import Table, column_key
from streamer.formats.wire.source import Source, is_delete

_OPERATION = "_op"
_COMPRESSED = {".gz", ".bz2", ".xz"}
# The columns that an earlier run added, as they are named after any number of runs.
_RESULT = re.compile(r"(?:input)?(clusterid|groupid|confidence)\d*")
_MOST_NOTES = 200
_SAMPLE_ROWS = 1000


@dataclass
class _Sheet:
    """A table, and what each of its columns is for."""

    table: Table
    source: str
    id_column: str | None
    source_column: str | None
    operation_column: str | None
    fields: dict[str, str]
    # Reads the rows, if they are messages that were saved from a topic.
    messages: Source | None = None

    @property
    def is_log(self) -> bool:
        """Whether it is meant to change a record more than once."""
        return bool(self.operation_column or self.messages)


class InputFiles:
    """The rows of some files as changes, in order. It can be iterated more than once.

    The path `-` is standard input. `known` are field names that are already in use.
    """

    def __init__(self, paths: Sequence[Path], config: Config, known: Sequence[str] = ()) -> None:
        self._paths = paths
        self._config = config
        key = [config.matching.key] if config.matching.key else []
        self._alignment = Alignment([*config.fields, *key, *known])
        self._checked_for_repeats = False
        self._numbered: set[str] = set()
        # For the user, and complete once the files have been read through.
        self.notes: list[str] = []

    def __iter__(self) -> Iterator[Change]:
        seen: set[RecordId] | None = None if self._checked_for_repeats else set()
        for sheet in self._sheets:
            repeats, first = 0, ""
            for number, change in self._changes(sheet):
                if seen is not None and not sheet.is_log:
                    if change.record in seen:
                        repeats += 1
                        first = first or f"{change.record.id!r} on {sheet.table.unit} {number}"
                    seen.add(change.record)
                yield change
            if repeats:
                self._note(
                    f"warning: {sheet.table.name}: {repeats:,} of its rows repeat an id (first "
                    f"{first}). Each replaces the earlier row, which will not be in the output. "
                    "If they are different records, name a column of unique ids with --id"
                )
        self._checked_for_repeats = True

    def for_learning(self) -> Iterator[Change]:
        """The changes without an earlier run's results, which a model would take for evidence."""
        results = self.results()
        return (without(change, results) for change in self)

    def results(self) -> set[str]:
        """The fields that hold an earlier run's results."""
        found = {
            field: match[1]
            for sheet in self._sheets
            for field in sheet.fields.values()
            if (match := _RESULT.fullmatch(column_key(field)))
        }
        return set(found) if "clusterid" in found.values() else set()

    def numbered_sources(self) -> set[str]:
        """The sources whose ids are row numbers. Complete once the files have been read."""
        return self._numbered

    def headers(self) -> Headers:
        """The input's columns, in its order and spelling. Complete once it has been read."""
        headers: Headers = {}
        for sheet in self._sheets:
            roles = {sheet.id_column: Role.ID, sheet.source_column: Role.SOURCE}
            for column in (*sheet.table.columns, *sheet.fields):
                if holds := roles.get(column) or sheet.fields.get(column):
                    headers.setdefault(holds, column)
        return headers

    def _note(self, note: str) -> None:
        if note not in self.notes and len(self.notes) < _MOST_NOTES:
            self.notes.append(note)

    @cached_property
    def _sheets(self) -> list[_Sheet]:
        records = self._config.records
        if list(self._paths).count(STANDARD_INPUT) > 1:
            raise InputError("standard input can be read only once; give - once")
        found = [
            (name, table)
            for path, name in zip(self._paths, _short_names(self._paths), strict=True)
            for table in open_tables(
                path, self._note, id_column=records.id, encoding=records.encoding
            )
        ]
        sheets = []
        for name, table in found:
            parts = (name if len(self._paths) > 1 else None, table.sheet)
            sheets.append(self._sheet(table, ":".join(filter(None, parts))))
        tables = [sheet.table for sheet in sheets if sheet.table.columns and not sheet.messages]
        for role, name in (("id", records.id), ("source", records.source)):
            if name != role and tables and not any(_column(table, name) for table in tables):
                raise _no_column(tables[0], name, f"--{role}")
        if len(sheets) > 1:
            self._note_sources(sheets)
        return sheets

    def _sheet(self, table: Table, source: str) -> _Sheet:
        records = self._config.records
        if table.typed and are_dumped(row for _, row in islice(table.rows(), _SAMPLE_ROWS)):
            return _Sheet(table, source, None, None, None, {}, Source(self._config))
        # Among several tables, --id need only name the column of those that have no "id".
        id_column = _column(table, records.id) or _column(table, "id")
        if table.columns and not id_column:
            if records.id != "id":
                raise _no_column(table, records.id, "--id")
            self._note(
                f"{table.name} has no column {records.id!r}, so its rows are numbered from 1; "
                "to use a column as the id, name it with --id"
            )
        roles = id_column, _column(table, records.source), _column(table, _OPERATION)
        fields = self._alignment.align(table, [c for c in table.columns if c not in roles])
        renamed = [
            f"{column!r} as {field!r}" for column, field in fields.items() if column != field
        ]
        if renamed:
            self._note(f"{table.name}: reading {', '.join(renamed)}")
        return _Sheet(table, source, *roles, fields)

    def _note_sources(self, sheets: list[_Sheet]) -> None:
        holders = Counter(field for sheet in sheets for field in sheet.fields.values())
        for sheet in sheets:
            if not sheet.source_column:
                self._note(f"{sheet.table.name} is the source {sheet.source!r}")
                if sheet.operation_column:
                    self._note(
                        f"warning: the changes in {sheet.table.name} touch no other file's "
                        "records; for that, give each a source column, or run them one after "
                        "the other with --store"
                    )
            if alone := [repr(c) for c, field in sheet.fields.items() if holders[field] == 1]:
                self._note(
                    f"{sheet.table.name} alone has {', '.join(alone)}; to compare a column "
                    "across files, give it the same header in each"
                )

    def _changes(self, sheet: _Sheet) -> Iterator[tuple[int, Change]]:
        for count, (number, row) in enumerate(sheet.table.rows(), 1):
            try:
                if sheet.messages:
                    for change in dumped_changes(sheet.messages, row, sheet.source):
                        yield number, change
                else:
                    yield number, self._change(sheet, row, count)
            except InputError as error:
                raise sheet.table.error(number, error) from None

    def _change(self, sheet: _Sheet, row: dict[Any, Any], count: int) -> Change:
        if sheet.table.typed:
            row = self._flat(sheet, row)
        id = row.pop(sheet.id_column, "") if sheet.id_column else count
        source = row.pop(sheet.source_column, sheet.source)
        if not sheet.id_column:
            self._numbered.add(str(source))
        if sheet.operation_column and is_delete(row.pop(sheet.operation_column, "")):
            if not sheet.id_column:
                raise InputError("a delete needs an id column; name it with --id")
            return Change.delete(id, source=source)
        return Change.upsert(id, self._renamed(sheet, row), source=source)

    def _flat(self, sheet: _Sheet, row: dict[Any, Any]) -> dict[Any, Any]:
        """JSON has no header, so each row may bring new keys or spell old ones anew."""
        flat: dict[Any, Any] = text_fields(row)
        if sheet.id_column in row:
            # As it came, so that an id which is no text or whole number is refused.
            flat[sheet.id_column] = row[sheet.id_column]
        for column in [column for column in flat if column not in sheet.fields]:
            if column in (sheet.id_column, sheet.source_column, sheet.operation_column):
                continue
            key = column_key(column)
            if key == _OPERATION and not sheet.operation_column:
                sheet.operation_column = column
            elif key == column_key(self._config.records.source) and not sheet.source_column:
                sheet.source_column = column
            elif sheet.id_column and key == column_key(sheet.id_column):
                flat.setdefault(sheet.id_column, flat.pop(column))
        return flat

    def _renamed(self, sheet: _Sheet, row: Fields) -> Fields:
        fields = sheet.fields
        if not row.keys() <= fields.keys():
            for column in [column for column in row if column not in fields]:
                if len(fields) >= limits.FIELDS:
                    raise InputError(
                        f"the file has over {limits.FIELDS:,} columns, the limit; leave some out"
                    )
                fields[column] = self._alignment.late_field(column)
        renamed = {fields[column]: value for column, value in row.items()}
        # A row that has two spellings of one name keeps both.
        return renamed if len(renamed) == len(row) else row


def without(change: Change, names: set[str]) -> Change:
    if not names or change.fields is None:
        return change
    return replace(change, fields={k: v for k, v in change.fields.items() if k not in names})


def _column(table: Table, name: str) -> str | None:
    if name in table.columns:
        return name
    return next((c for c in table.columns if column_key(c) == column_key(name)), None)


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
