"""What is written comes back the same, and no cell can run as a formula."""

import csv

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Record, RecordId
from streamer.formats.formulas import is_formula, neutralised, restored
from streamer.formats.output import Layout
from streamer.formats.writers import Sheet, write_table
from tests.support.tables import rows_in

FORMULAS = ["=1+1", "@SUM(A1)", "+cmd|' /C calc'!A0", "-2+A1", "\t=1", " =1", "\r=1", "'=1"]
PLAIN = ["-12.5", "-1e5", "+44 (0)20 7946-0958", "+1 202 555 0101 x12", "-", "'+44 20", "'t Hof"]
ODD = ["007", "a;b", 'q"q', "a\r\nb", "\x1b[31m\0", "_x000D_", "#N/A", " é 🙂 ", "1985-03-14"]
CELLS = FORMULAS + PLAIN + ODD


def write(path, **options):
    write_table(path, Sheet(["id", "=text"], ([str(n), c] for n, c in enumerate(CELLS))), **options)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "csv.gz", "jsonl", "json", "parquet", "XLSX"])
def test_every_cell_comes_back(tmp_path, suffix):
    write(tmp_path / f"out.{suffix}")
    assert [row["=text"] for row in rows_in(tmp_path / f"out.{suffix}")] == CELLS


@pytest.mark.parametrize("raw", [False, True])
def test_formulas_are_neutralised_unless_asked_not_to(tmp_path, raw):
    write(tmp_path / "out.csv", raw_formulas=raw)
    with open(tmp_path / "out.csv", newline="", encoding="utf-8") as file:
        cells = [row[1] for row in csv.reader(file)]
    assert cells == [c if raw else f"'{c}" for c in ["=text", *FORMULAS]] + PLAIN + ODD
    write(tmp_path / "out.xlsx", raw_formulas=raw)
    column = openpyxl.load_workbook(tmp_path / "out.xlsx").active["B"]
    assert [cell.value for cell in column if cell.data_type != "s"] == (["=1+1"] if raw else [])


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "parquet", "xlsx"])
def test_an_id_is_guarded_like_any_cell_and_comes_back(tmp_path, suffix):
    inert = ["007", "-5", "+44"]
    guarded = ["=1+1", "@SUM", "+A1", "=SUM(1)", "'=1", "-2+cmd|x!A0"]
    layout = Layout(Config(), ["a"], sourced=True)
    path = tmp_path / f"out.{suffix}"
    rows = (layout.cells(Record(RecordId(id, id), {"a": "=1"})) for id in inert + guarded)
    write_table(path, Sheet(layout.columns(), rows))
    assert list(rows_in(path)) == [{"id": id, "source": id, "a": "=1"} for id in inert + guarded]
    if suffix == "csv":
        cells = inert + [f"'{id}" for id in guarded]
        assert path.read_text().splitlines()[1:] == [f"{id},{id},'=1" for id in cells]


@pytest.mark.parametrize("name", ["out.xls", "out.csv.bz2", "out.csv.xz", "out.parquet.gz"])
def test_a_name_that_promises_another_format_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="end its name in"):
        write(tmp_path / name)


@given(st.text("'=+-@ \t1A("))
def test_neutralising_is_undone_exactly(cell):
    safe = neutralised(cell)
    assert restored(safe) == cell
    assert safe.startswith("'") or not is_formula(safe)


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "parquet", "xlsx"])
def test_a_failed_write_leaves_the_old_file(tmp_path, suffix):
    def rows():
        yield ["1"]
        raise InputError("stop")

    (path := tmp_path / f"out.{suffix}").write_text("old")
    with pytest.raises(InputError, match="stop"):
        write_table(path, Sheet(["id"], rows()))
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_a_cell_too_long_for_a_worksheet_is_not_cut_short(tmp_path):
    with pytest.raises(InputError, match="32,767 characters"):
        write_table(tmp_path / "out.xlsx", Sheet(["id"], [["x" * 32_768]]))
