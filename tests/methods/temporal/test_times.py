import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamer.methods.temporal.times import parse_time


@pytest.mark.parametrize(
    "text",
    [
        "2004.5",
        " 2004-07-02 ",
        "2004/7/2",
        "20040702",
        "20040702000000",
        "7/2/2004",
        "02.07.2004",
        "2 July 2004",
        "02-JUL-2004",
        "Jul. 2nd, 2004",
        "7/2/2004 12:00 AM",
        "2004-07-02T00:00:00Z",
        "2004-07-02 02:00:00+02:00",
        "Fri, 02 Jul 2004 00:00:00 GMT",
        "1088726400",
        "7/2/04",
        "38170",
        "2. Juli 2004",
        "2004年7月2日",
        "1088726400000",
        "1088726400000000",
        "1088726400000000000",
    ],
)
def test_every_spelling_of_a_moment_reads_the_same(text):
    assert parse_time(text) == 2004.5


@pytest.mark.parametrize("text", ["2004", "2004.0", "2004-01", "Jan 2004", "2004Q1", "2004-00-00"])
def test_a_period_stands_for_its_start(text):
    assert parse_time(text) == 2004


def test_the_day_comes_first_when_the_month_cannot():
    assert parse_time("25/12/2004") == parse_time("12/25/2004") == parse_time("2004-12-25")


@pytest.mark.parametrize("mark", "/- ")
def test_the_order_decides_only_where_both_readings_are_real(mark):
    def read(text, order):
        return parse_time(text.replace("/", mark), order)

    assert read("03/04/2020 9:30", "day-first") == parse_time("2020-04-03 09:30")
    assert read("03/04/2020", "month-first") == parse_time("2020-03-04")
    assert read("25/04/2020", "month-first") == read("04/25/2020", "day-first") is not None


def test_with_dots_the_day_always_comes_first():
    assert parse_time("03.04.2020", "month-first") == parse_time("2020-04-03")


def test_seconds_keep_their_order():
    assert parse_time("2004-07-02 10:00:00") < parse_time("2004-07-02 10:00:01")


@pytest.mark.parametrize(
    "text",
    ["", "n/a", "nan", "0", "42", "9999", "9999-12-31", "0001-01-01", "2004-02-30", "1/2"],
)
def test_what_is_no_time_is_none(text):
    assert parse_time(text) is None


@settings(derandomize=True, max_examples=300)
@given(st.text("0123456789-/.:, TZ+qjanpm", max_size=26) | st.text(max_size=12))
def test_no_text_raises(text):
    assert (years := parse_time(text)) is None or 1000 <= years < 3000
