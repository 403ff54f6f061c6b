"""Scores an output file against a file of true clusters."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from streamer.domain.accuracy import Accuracy, accuracy
from streamer.domain.errors import InputError
from streamer.domain.records import RecordId

TRUTH_COLUMNS = ("cluster", "cluster_id", "entity", "entity_id", "label")
GROUP_TRUTH_COLUMNS = ("group", "group_id", *TRUTH_COLUMNS)


class Evaluation(NamedTuple):
    """Scores over the records that both files hold, and counts of the rest."""

    accuracy: Accuracy
    found_clusters: int
    true_clusters: int
    unlabelled: int
    missing: int


def read_labels(
    path: Path,
    columns: Sequence[str] = TRUTH_COLUMNS,
    *,
    id: str = "id",
    source: str = "source",
) -> dict[RecordId, str]:
    """Each record's label, from the first of `columns` that the file has. Blanks are left out."""
    return {record: label for record, label in _labels(path, columns, id, source).items() if label}


def evaluate(
    out: Path,
    truth: Path,
    *,
    groups: bool = False,
    truth_column: str | None = None,
    id: str = "id",
    source: str = "source",
) -> Evaluation:
    found = _labels(out, ["group_id"] if groups else ["cluster_id", "cluster"], id, source)
    usual = GROUP_TRUTH_COLUMNS if groups else TRUTH_COLUMNS
    true = read_labels(truth, [truth_column] if truth_column else usual, id=id, source=source)
    if not (_has_sources(found) and _has_sources(true)):
        found, true = _by_id(found, out, truth), _by_id(true, truth, out)
    # A record with no group stands alone.
    pairs = [(found[record] or record, label) for record, label in true.items() if record in found]
    if not pairs:
        raise InputError(f"no record of {out} has a label in {truth}; check their ids and sources")
    return Evaluation(
        accuracy(pairs),
        found_clusters=len({cluster for cluster, _ in pairs}),
        true_clusters=len({label for _, label in pairs}),
        unlabelled=len(found) - len(pairs),
        missing=len(true) - len(pairs),
    )


def _labels(path: Path, columns: Sequence[str], id: str, source: str) -> dict[RecordId, str]:
    labels: dict[RecordId, str] = {}
    for row in _rows(path):
        if not labels:
            id_column, column = _first_of([id, "id"], row, path), _first_of(columns, row, path)
        record = RecordId(row.get(source, row.get("source", "")), row[id_column])
        if labels.setdefault(record, row[column]) != row[column]:
            raise InputError(
                f"{path} puts record {record} in two clusters; keep one row for it, or tell the "
                "two apart with a source column"
            )
    return labels


def _rows(path: Path) -> Iterator[dict[str, str]]:
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            yield from csv.DictReader(file, restval="")
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"cannot read {path}: {error}") from None


def _first_of(wanted: Sequence[str], row: dict[str, str], path: Path) -> str:
    for column in wanted:
        if column in row:
            return column
    raise InputError(
        f"{path} has no column {wanted[0]!r}, only {', '.join(map(str, row))}; "
        "see `streamer evaluate --help` for the columns that it reads"
    )


def _has_sources(labels: dict[RecordId, str]) -> bool:
    return any(record.source for record in labels)


def _by_id(labels: dict[RecordId, str], path: Path, other: Path) -> dict[RecordId, str]:
    bare: dict[RecordId, str] = {}
    for record, label in labels.items():
        if (key := RecordId("", record.id)) in bare:
            raise InputError(
                f"id {record.id} is in several sources of {path}; add a source column to {other}"
            )
        bare[key] = label
    return bare
