"""Reads true clusters or judged pairs from a file, and keeps the answers of `streamer label`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from streamer.app.evaluate import TRUTH_COLUMNS, first_of, labels_in
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import RecordId
from streamer.domain.values import text_fields
from streamer.formats.tables import open_tables
from streamer.formats.tables.table import Table, spelled_as
from streamer.formats.writers import Sheet, write_table

_PAIR_COLUMNS = ("source_a", "id_a", "source_b", "id_b", "match")
_UNSURE = "unsure"
_MATCHES = (
    dict.fromkeys(("1", "1.0", "yes", "y", "true"), True)
    | dict.fromkeys(("0", "0.0", "no", "n", "false"), False)
    | dict.fromkeys(("", "?", _UNSURE))
)


class Answer(NamedTuple):
    a: RecordId
    b: RecordId
    # None is unsure.
    match: bool | None


@dataclass(frozen=True)
class LabelFile:
    """Ids are as they were written, so they may lack their sources."""

    name: str = ""
    clusters: dict[RecordId, str] = field(default_factory=dict)
    answers: list[Answer] = field(default_factory=list)


def read_label_file(given: Path | Table | None, config: Config) -> LabelFile:
    if given is None:
        return LabelFile()
    ids = config.records
    tables = [given] if isinstance(given, Table) else _tables(given, ids.id)
    name = given.name if isinstance(given, Table) else str(given)
    if any(spelled_as("id_a", table.columns) for table in tables):
        return LabelFile(name, answers=[answer for table in tables for answer in _answers(table)])
    for table in tables:
        if not (first_of(table, [ids.id, "id"]) and first_of(table, TRUTH_COLUMNS)):
            raise InputError(
                f"{table.name} holds no labels; give it the columns id,cluster or id_a,id_b,match"
            )
    clusters = labels_in(tables, TRUTH_COLUMNS, ids.id, ids.source)
    return LabelFile(name, clusters={record: label for record, label in clusters.items() if label})


class AnswerFile:
    """A file of judged pairs that need not exist yet. Any other columns that it has are kept.

    Each change writes it whole and then moves it into place, so a crash cannot leave half a row.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        tables = _tables(path, "id") if path.exists() else []
        if len(tables) > 1 or not all(spelled_as("id_a", table.columns) for table in tables):
            raise InputError(
                f"{path} is not one table of judged pairs (id_a,id_b,match); name a new file"
            )
        self.labels = LabelFile(str(path), answers=[a for table in tables for a in _answers(table)])
        self._columns = [column for table in tables for column in table.columns]
        self._rows: list[dict[str, Any]] = [row for table in tables for _, row in table.rows()]

    def add(self, answer: Answer) -> None:
        match = _UNSURE if answer.match is None else str(int(answer.match))
        row = {}
        for name, cell in zip(_PAIR_COLUMNS, (*answer.a, *answer.b, match), strict=True):
            if cell:
                row[spelled_as(name, self._columns) or name] = cell
        self._columns += [column for column in row if column not in self._columns]
        self._rows.append(row)
        self._save()

    def remove_last(self) -> None:
        self._rows.pop()
        self._save()

    def _save(self) -> None:
        rows = ([row.get(column) for column in self._columns] for row in self._rows)
        # An id such as "-7" must come back as it is.
        write_table(self._path, Sheet(self._columns, rows), raw_formulas=True)


def question_sheet(pairs: Sequence[tuple[RecordId, RecordId]], with_sources: bool) -> Sheet:
    columns = ["id_a", "id_b", "source_a", "source_b"][: 4 if with_sources else 2]
    return Sheet(columns, ([a.id, b.id, a.source, b.source][: len(columns)] for a, b in pairs))


def _tables(path: Path, id_column: str) -> list[Table]:
    """An empty file has none: nobody has answered yet."""
    if path.is_file() and not path.stat().st_size:
        return []
    return open_tables(path, lambda _: None, id_column=id_column)


def _answers(table: Table) -> list[Answer]:
    columns = {name: spelled_as(name, table.columns) for name in _PAIR_COLUMNS}
    for name in ("id_a", "id_b", "match"):
        if not columns[name]:
            raise InputError(f"{table.name} has no column {name!r}; pairs need id_a,id_b,match")
    answers = []
    for number, row in table.rows():
        cells = text_fields({name: row.get(column or "") for name, column in columns.items()})
        source_a, id_a, source_b, id_b, match = (str(cells.get(name, "")) for name in columns)
        a, b = RecordId(source_a, id_a), RecordId(source_b, id_b)
        if not (id_a and id_b):
            raise table.error(number, "it lacks an id; fill in id_a and id_b, or remove it")
        if a == b:
            raise table.error(number, f"it pairs record {a} with itself; remove it")
        if match.casefold() not in _MATCHES:
            raise table.error(number, f"match is {match!r}; write 1, 0 or {_UNSURE}")
        answers.append(Answer(a, b, _MATCHES[match.casefold()]))
    return answers
