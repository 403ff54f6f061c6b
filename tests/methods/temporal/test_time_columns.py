"""What `run` and `init` make of the columns that date a record."""

import json
from pathlib import Path

import pytest

from streamer.app.stores import open_used
from streamer.cli.main import main
from streamer.formats.config_file import read_config
from streamer.web.dataset import View
from tests.support.commands import read_rows

NEWEST = '[fusion.fields]\ncity = {rule = "newest", by = "seen"}\n'
each_use = pytest.mark.parametrize(
    "use", ['[temporal]\ntime = "seen"\n', NEWEST], ids=["time", "by"]
)


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(line, code=0):
        assert main(line.split()) == code, capsys.readouterr().err
        return "".join(capsys.readouterr())

    return call


def write_moves(*dates, column="seen"):
    """One person, seen in Leeds, then York, then Bath."""
    cities = ("Leeds", "York", "Bath")
    rows = [f"{n},Mara Voss,m@example.org,{cities[n]},{date}" for n, date in enumerate(dates)]
    Path("in.csv").write_text("\n".join([f"id,name,email,city,{column}", *rows]))


def init(call, config, code=0):
    Path("c.toml").write_text(config)
    return call("init in.csv --config c.toml --key email", code)


def test_a_day_first_column_is_read_so_by_every_reader(call):
    write_moves("25/03/2020", "03/04/2020")
    said = call("run in.csv --time seen --key email --store s.db --entities e.csv")
    assert "date_order" not in said
    assert read_rows("e.csv")[0]["city"] == "York"
    history = json.loads(call("history 0 --json --store s.db"))
    assert [period["value"] for period in history["fields"]["city"]] == ["Leeds", "York"]
    view = View(*open_used("s.db", "streamer"))
    records = view.reader.records(view.reader.members("c1"))
    matcher = view.engine.scorer.matcher
    times = [profile.time for profile in matcher.prepare(matcher.clean(records))]
    assert times == [view.time_of(record) for record in records]
    assert abs(times[0] - times[1]) * 366 == pytest.approx(9)
    view.store.close()


@each_use
@pytest.mark.parametrize(
    ("dates", "order", "warning"),
    [
        (["25/03/2020", "03/04/2020"], "day-first", None),
        (["03-25-2020", "04-03-2020"], "month-first", None),
        (["2020-03-25", "04/04/2020"], None, None),
        (["01/02/2020", "03/04/2020"], None, "is read as 2020-01-02"),
        (["25/03/2020", "03/26/2020", "27/03/2020"], "day-first", "('03/26/2020' in seen)"),
    ],
)
def test_the_order_is_learned_and_doubts_are_told(call, use, dates, order, warning):
    write_moves(*dates)
    learning = init(call, use)
    model = json.loads(next(Path().glob("c.model*")).read_text())
    assert model["date_orders"] == ({"seen": {"": order}} if order else {})
    for said in (learning, call("run in.csv --config c.toml --entities e.csv")):
        assert warning in said if warning else "date_order" not in said
    assert read_rows("e.csv")[0]["city"] == read_rows("in.csv")[-1]["city"]


def test_an_order_that_is_set_is_kept(call):
    write_moves("03/25/2020", "03/04/2020")
    said = init(call, '[temporal]\ndate_order = "day-first"\n' + NEWEST)
    assert "can only be month-first" in said
    assert read_config(Path("c.toml")).temporal.date_order == "day-first"


@each_use
@pytest.mark.parametrize(
    ("column", "time", "cause"),
    [
        ("sen", "2004", "there is no column 'seen'; did you mean sen?"),
        ("seen", "", "seen is blank in every record"),
        ("seen", "soon", "seen is unreadable in 2 of 2 records"),
    ],
)
def test_a_column_with_no_times_stops_learning_and_warns_a_model(call, use, column, time, cause):
    write_moves(time, time, column=column)
    setting = "fusion.fields.city.by" if use == NEWEST else "--time"
    assert f"error: {setting}: {cause}" in init(call, use, code=2)
    write_moves("2004", "2005")
    init(call, use)
    write_moves(time, time, column=column)
    assert cause in call("run in.csv --config c.toml --entities e.csv")


@each_use
def test_unreadable_times_are_counted_once_and_blank_ones_pass(call, use):
    write_moves("2004", "", "soon")
    for said in (init(call, use), call("run in.csv --config c.toml --entities e.csv")):
        assert said.count("unreadable in 1 of 3 records ('soon' in record 2)") == 1


def test_a_file_of_deletes_needs_no_times(call):
    write_moves("2004", "2005")
    call("run in.csv --time seen --store s.db --out out.csv")
    Path("gone.csv").write_text("id,_op\n1,delete\n")
    assert "warning" not in call("run gone.csv --store s.db --out out.csv")
