"""A file of Debezium's messages leaves the rows that the topic would."""

import json

import pytest

from streamer.cli.main import main
from tests.support.commands import read_rows
from tests.support.debezium import saved

EVENTS = [line["value"] for line in saved("open-transaction") if line["value"]]
SNAPSHOT = EVENTS[:5]
OPEN_TRANSACTION = EVENTS[5:]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.toml").write_text('[fields]\nname = { type = "name" }\n')


def run(events):
    with open("dump.jsonl", "w") as file:
        file.writelines(json.dumps(event) + "\n" for event in events)
    return main(
        ["run", "dump.jsonl", "--config", "people.toml", "--store", "s.db", "--out", "o.csv"]
    )


def names():
    assert main(["export", "--store", "s.db", "--out", "all.csv"]) == 0
    return {row["id"]: row["name"] for row in read_rows("all.csv")}


def update(name, **source):
    return {"op": "u", "after": {"id": 1, "name": name}, "source": source}


@pytest.mark.parametrize("files", [[EVENTS], [EVENTS + SNAPSHOT], [SNAPSHOT, OPEN_TRANSACTION]])
def test_a_transaction_that_was_open_during_the_snapshot_is_applied(files):
    assert [run(events) for events in files] == [0] * len(files)
    found = names()
    assert (found["1"], set(found)) == ("CHANGED NAME", {"1", "2", "3", "5"})


def test_positions_that_start_again_are_followed_or_reported(capsys):
    old = update("Old", lsn=900, ts_ms=1000)
    assert run([old, update("New", lsn=5, ts_ms=2000), old]) == 0
    assert names() == {"1": "New"}
    assert "versions = false" not in capsys.readouterr().err
    assert run([update("Newer", lsn=6, ts_ms=3000)]) == 0
    assert "versions = false" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("second", "remedy"),
    [({"table": "b", "lsn": 901}, "a file of its own"), ({"lsn": 5}, "versions = false")],
)
def test_a_change_that_cannot_be_placed_refuses_the_file(capsys, second, remedy):
    assert run([update("Mara", table="a", lsn=900), update("Acme", **second)]) == 2
    assert remedy in capsys.readouterr().err
