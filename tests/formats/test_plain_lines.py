import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer.formats.formulas import neutralised
from streamer.formats.plain_lines import plain_line

TEXT = st.text("aZ9é李 ,;\t\r\n\0\"'=+-@＝(", max_size=3)
CELLS = st.one_of(TEXT, st.none(), st.integers(), st.floats())


@given(st.lists(CELLS, max_size=3), st.sampled_from(",\t"))
def test_a_plain_line_is_what_the_csv_module_and_the_formula_guard_would_write(row, separator):
    expected = io.StringIO(newline="")
    guarded = [neutralised(cell) if isinstance(cell, str) else cell for cell in row]
    csv.writer(expected, delimiter=separator).writerow(guarded)
    assert plain_line(row, separator) in (None, expected.getvalue())


def test_an_ordinary_row_is_plain():
    assert plain_line(["7", "Zoë O'Neil", None, "", 0.5], ",") == "7,Zoë O'Neil,,,0.5\r\n"


@pytest.mark.parametrize("cell", ["a,b", 'a"b', "a\nb", "a\rb", "=A1", " =A1", "＝A1", ["a"]])
def test_a_cell_that_needs_quotes_a_guard_or_joining_is_left_to_the_full_writer(cell):
    assert plain_line(["1", cell], ",") is None
