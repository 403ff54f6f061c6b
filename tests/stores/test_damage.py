import sqlite3
from contextlib import closing

import pytest

from streamer import Change, Resolver, StreamerError
from streamer.cli.main import main
from streamer.state.vertex import Vertex
from streamer.stores.damage import diagnosing
from streamer.stores.open import open_store
from tests.support.people import mara_among_others

# Cut short, never valid msgpack, and valid but of another shape.
GARBAGE = [b"\x94\x01", b"\xc1" * 7, b"\x01"]


@pytest.fixture(autouse=True)
def people(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Resolver.learn(mara_among_others(), store="people.db") as resolver:
        resolver.apply(mara_among_others())
        resolver.link(1, 2)


def damage(table, row=GARBAGE[0]):
    with closing(sqlite3.connect("people.db")) as database, database:
        query = "UPDATE rows SET value = ? WHERE tab = ?"
        assert database.execute(query, (row, f":{table}")).rowcount


def refusal(capsys, command):
    assert main([*command.split(), "--store", "people.db"]) == 1
    line = capsys.readouterr().err.splitlines()[-1]
    assert line.startswith("error: the store is damaged")
    assert "restore a backup" in line
    return line


@pytest.mark.parametrize("row", GARBAGE)
@pytest.mark.parametrize("table", ["vertices", "clusters", "records", "decisions"])
def test_the_table_of_a_damaged_row_is_named(capsys, table, row):
    damage(table, row)
    assert f"its {table} table" in refusal(capsys, "verify")


@pytest.mark.parametrize(
    "command",
    ["lookup 1", "unlink 1 3", "export --out out.csv", "run more.csv --out out.csv --replace"],
)
@pytest.mark.parametrize("table", ["vertices", "heads"])
def test_each_command_gives_the_cause_and_the_remedy(capsys, tmp_path, command, table):
    (tmp_path / "more.csv").write_text("id,first_name,last_name\n1,Ivo,Brandt\n")
    damage(table)
    refusal(capsys, command)


def test_a_resolver_raises_its_own_error():
    damage("vertices")
    with Resolver(store="people.db") as resolver:
        with pytest.raises(StreamerError, match="damaged"):
            resolver.cluster_of(1)
        with pytest.raises(StreamerError, match="damaged"):
            resolver.apply([Change.delete(1)])


def test_a_sound_store_is_not_blamed_for_a_bug():
    store = open_store("people.db", "streamer")
    with closing(store), pytest.raises(ValueError, match="not a vertex"), diagnosing(store):
        Vertex.unpack(b"")


def test_a_callers_mistake_does_not_search_the_store():
    damage("vertices")
    with Resolver(store="people.db") as resolver, pytest.raises(TypeError, match="limt"):
        resolver.match({"name": "Mara Voss"}, limt=3)
