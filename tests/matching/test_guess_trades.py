"""What each field is taken to be for, in the small files of `trades.txt`.

Each file has a title, then headers with the types that they should get, then rows.
"""

from pathlib import Path

import pytest

from streamer.domain.config import Config
from streamer.domain.records import Record, RecordId
from streamer.matching.training.guess import guess_types
from streamer.matching.training.survey import survey

TEXT = Path(__file__).with_name("trades.txt").read_text(encoding="utf-8")
FILES = {title[2:]: lines for title, *lines in map(str.splitlines, TEXT.split("\n\n"))}


@pytest.mark.parametrize("about", FILES)
def test_each_field_gets_the_type_that_it_is_for(about):
    header, *rows = FILES[about]
    expected = dict(column.split("=") for column in header.split("|"))
    records = [
        Record(RecordId("", str(number)), dict(zip(expected, row.split("|"), strict=True)))
        for number, row in enumerate(rows)
    ]
    assert guess_types(survey(records, sorted(expected)), Config()) == expected
