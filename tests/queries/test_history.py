import csv
import json

import pytest

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.matching.model import Model
from streamer.queries.history import entity_history
from streamer.state.setup import Setup
from tests.support.commands import read_rows, streamer
from tests.support.temporal import AUTHORS, record, resolved, setup_for


def periods(records, field):
    history = entity_history(resolved(setup_for(records), records), records[0].id.id, field)
    return [period[:4] for period in history.fields[field]]


def test_the_commands_tell_one_story_of_a_move(tmp_path):
    with (tmp_path / "a.csv").open("w", newline="") as file:
        rows = [[r.id.id, *r.fields.values()] for r in AUTHORS]
        csv.writer(file).writerows([["id", *AUTHORS[0].fields], *rows])

    def call(command):
        return streamer(*command.split(), "--store", "a.db", cwd=tmp_path).stdout

    call("run a.csv --time year --out out.csv --entities entities.csv")
    assert call("history r3 --field affiliation").splitlines()[1:] == [
        "affiliation",
        "  2004 to 2007  Univ of Washington",
        "  2009 to 2010  AT&T Labs-Research  (current)",
    ]
    history = json.loads(call("history r3 --json"))
    coauthors = {
        p["value"]: (p["first_seen"], p["last_seen"]) for p in history["fields"]["coauthors"]
    }
    assert coauthors["Halevy"] == ("2004", "2009")
    golden = {row["cluster_id"]: row for row in read_rows(tmp_path / "entities.csv")}
    assert golden[history["cluster"]]["affiliation"] == "AT&T Labs-Research"
    assert "a change within 2 years is" in call("explain r4 r5")


def test_a_respelling_is_no_change_and_a_return_is_a_new_period():
    places = {
        2000: "Harbor Labs",
        2002: "HARBOR LABS, Inc.",
        2003: "Harbor Labs",
        2004: "Ridge Works",
    }
    places |= {2005: "n/a", 2007: "Harbor Labs", "": "Lake School"}
    records = [
        record(f"r{year}", name="Mara Voss", affiliation=place, coauthors="Al Ng;Bo Day", year=year)
        for year, place in places.items()
    ]
    assert periods(records, "affiliation") == [
        ("Lake School", None, None, False),
        ("Harbor Labs", "2000", "2003", False),
        ("Ridge Works", "2004", "2004", False),
        ("Harbor Labs", "2007", "2007", True),
    ]
    assert periods(records[::-1], "affiliation") == periods(records, "affiliation")


def test_an_unknown_field_and_a_data_set_without_time_are_named():
    with pytest.raises(InputError, match="did you mean affiliation"):
        periods(AUTHORS, "afiliation")
    with pytest.raises(InputError, match="--time"):
        entity_history(resolved(Setup(Config(), Model()), AUTHORS), "r1")
