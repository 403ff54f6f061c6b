"""Erasure in a store of one's own: whom it erases, that it lasts, and that no copy stays."""

import random
import re
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from streamer import Change, InputError, Resolver, UnavailableError
from streamer.cli.main import main
from streamer.domain.erasure import Erasure
from streamer.domain.records import RecordId
from streamer.domain.stamps import stamp_of
from streamer.stages.jobs import Batch
from streamer.stores import sqlite
from tests.support.commands import STREAMER, environment, read_rows

ZYTA = {"name": "Zyta Wrenfield", "dob": "1969-10-10", "email": "wrenfield@example.org"}
MARA = {"name": "Mara Voss", "dob": "1985-03-14", "email": "mara@example.com"}
IVAN = {"name": "Ivan Okafor", "dob": "1951-07-02", "email": "okafor@example.net"}
CONFIG = """
[fields]
name = { type = "name" }
dob = { type = "birth_date" }
email = { type = "email" }
"""


@pytest.fixture
def resolver(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.toml").write_text(CONFIG)
    with Resolver("people.toml", store="s.db") as opened:
        yield opened


def command(*arguments):
    return main([*arguments, "--store", "s.db"])


def ids(resolver):
    return {str(id) for members in resolver.clusters().values() for id in members}


def in_files(folder):
    return b"".join(path.read_bytes() for path in folder.glob("s.db*")).lower()


def exported_columns():
    assert command("export", "--out", "out.csv") == 0
    return list(read_rows("out.csv")[0])


@pytest.mark.parametrize(("source", "record"), [("crm", "crm/c1"), ("", '["","c1"]')])
def test_a_name_that_fits_a_record_and_a_cluster_is_refused(resolver, capsys, source, record):
    resolver.apply([Change.upsert("c2", MARA, source=source)])
    resolver.apply([Change.upsert("c1", ZYTA, source=source)])
    for name in ("erase", "lookup", "entity", "explain"):
        assert command(name, "c1") == 2
        refusal = capsys.readouterr().err
        assert record in refusal
        assert "cluster:c1" in refusal
        assert command(name, "cluster:c1", *["--dry-run"] * (name == "erase")) == 0
    assert command("link", "c1", "c2", "--dry-run") == 0
    assert command("link", "cluster:c1", "c2", "--dry-run") == 2
    assert command("erase", record) == 0
    assert [record.fields for record in resolver.lookup("cluster:c1").records] == [MARA]
    assert len(ids(resolver)) == 1


def test_a_name_that_fits_two_records_is_refused(resolver):
    resolver.apply([Change.upsert("crm/7", MARA), Change.upsert("7", ZYTA, source="crm")])
    with pytest.raises(InputError, match=r'\["","crm/7"\].*\["crm","7"\]'):
        resolver.erase("crm/7")


def test_a_retired_id_erases_nobody(resolver):
    resolver.apply([Change.upsert(1, MARA), Change.upsert(2, ZYTA)])
    resolver.link(1, 2)
    with pytest.raises(InputError, match="cluster:c1"):
        resolver.erase("c2")


def test_commands_act_though_nobody_reads_their_output(resolver):
    resolver.apply([Change.upsert(1, MARA), Change.upsert(2, ZYTA)])
    unbuffered = environment({"PYTHONUNBUFFERED": "1"})
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    Path("more.csv").write_text("id,name,dob,email\n3,Ivan Okafor,1951-07-02,\n")
    for arguments in (["erase", "1"], ["replay"], ["run", "more.csv", "--out", "out.csv"]):
        line = [*STREAMER, *arguments, "--store", "s.db"]
        with subprocess.Popen(line, env=unbuffered, **pipes) as process:
            process.stdout.close()
        assert process.returncode == 0
    assert ids(resolver) == {"2", "3"}
    # The replay reports its progress before it switches to a new space.
    assert resolver._session._space


def test_only_a_newer_version_brings_a_record_back(resolver):
    history = [Change.upsert(1, MARA, version=4), Change.upsert(1, ZYTA, version=5)]
    resolver.apply(history)
    resolver.erase(1)
    assert resolver.apply(history) == []
    assert command("replay") == 0
    assert resolver.apply([*history, Change.upsert(1, ZYTA)]) == []
    assert resolver.apply([Change.upsert(1, ZYTA, version=6)])


def test_with_no_versions_only_other_fields_or_a_delete_bring_a_record_back(resolver):
    people = [Change.upsert(1, ZYTA), Change.upsert(2, MARA)]
    resolver.apply(people)
    resolver.erase(1, 2)
    assert resolver.apply([*people, Change.upsert(1, ZYTA | {"phone": ""})]) == []
    resolver.apply([Change.upsert(1, IVAN), Change.delete(2), people[1]])
    assert ids(resolver) == {"1", "2"}
    assert resolver.verify().ok


def test_a_file_that_has_an_erased_row_is_told_so(resolver, capsys):
    Path("all.csv").write_text(f"id,name,dob,email\n1,{','.join(ZYTA.values())}\n2,Mara,,\n")
    assert command("run", "all.csv", "--out", "out.csv") == 0
    assert command("erase", "1") == 0
    assert command("run", "all.csv", "--out", "out.csv") == 0
    assert "an erasure: 1" in capsys.readouterr().err
    assert [row["id"] for row in read_rows("out.csv")] == ["2"]


@pytest.mark.parametrize(
    "flags", [["--time", "year"], ["--groups"], ["--unique", "phone"], ["--key", "email"]]
)
def test_no_method_keeps_a_copy(tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    Path("all.csv").write_text(
        "id,name,phone,email,website,year\n"
        "1,Zyta Wrenfield,2028675319,zyta@wrenfield.org,wrenfield.org,2001\n"
        "2,Zyta Wrenfield,2028675319,zyta@wrenfield.org,wrenfield.org,2002\n"
        "3,Mara Voss,3125550188,mara@voss.org,voss.org,2003\n"
    )
    assert command("run", "all.csv", "--out", "out.csv", *flags) == 0
    assert b"wrenfield" in in_files(tmp_path)
    assert command("erase", "1", "2") == 0
    assert re.findall(b"zyta|wrenfi|8675319", in_files(tmp_path)) == []


def test_an_erasure_holds_whichever_side_of_the_record_s_messages_it_is_read(resolver):
    engine = resolver._engine
    messages = [
        Batch([Change.upsert(1, MARA)], stamps=[stamp_of(1000, 0, True)]),
        Batch([Change.upsert(1, ZYTA)], stamps=[stamp_of(2000, 0, True)]),
    ]
    erasure = Erasure.of(RecordId("", "1"), ZYTA, None)
    engine.process(Batch([erasure], stamps=[stamp_of(3000, 0, True)]))
    assert [engine.process(batch) for batch in messages] == [[], []]


def test_a_change_that_overtakes_an_erasure_is_erased_too(resolver):
    erasure = Erasure.of(RecordId("", "1"), MARA, 5)
    overtaking = Change.upsert(1, ZYTA, version=9)
    resolver.apply([overtaking, erasure, overtaking])
    assert ids(resolver) == set()


def test_no_copy_stays_in_the_files_while_they_are_open_elsewhere(resolver, tmp_path):
    """Rows come in no order and in many commits, so that they move between pages."""
    numbers = random.Random(0).sample(range(10_000, 99_999), 1500)
    for start in range(0, len(numbers), 50):
        resolver.apply(
            Change.upsert(n, {"email": f"p{n}@example.org", "note": f"secret{n}" + "x" * (n % 300)})
            for n in numbers[start : start + 50]
        )
    resolver.apply([Change.upsert("zyta", ZYTA)])
    assert b"wrenfield" in in_files(tmp_path)
    assert command("erase", "zyta", *map(str, numbers[::2])) == 0
    held = in_files(tmp_path)
    assert b"wrenfield" not in held
    live = {int(id) for id in ids(resolver)}
    assert live
    assert {n for n in numbers if b"secret%d" % n in held} == live


def test_erase_fails_while_a_reader_pins_the_log_and_the_next_write_finishes(
    resolver, tmp_path, monkeypatch
):
    resolver.apply([Change.upsert(1, ZYTA)])
    monkeypatch.setattr(sqlite, "_BUSY_SECONDS", 0.05)
    with Resolver(store="s.db") as impatient, closing(sqlite3.connect("s.db")) as other:
        other.execute("BEGIN")
        other.execute("SELECT count(*) FROM rows").fetchall()
        with pytest.raises(UnavailableError, match="-wal"):
            impatient.erase(1)
    resolver.apply([])
    assert b"wrenfield" not in in_files(tmp_path)


def test_a_field_name_goes_with_its_last_record(resolver, tmp_path):
    contacts = {"contacts": {"x@y.example": "home"}}
    resolver.apply([Change.upsert(1, ZYTA | contacts), Change.upsert(2, IVAN | contacts)])
    resolver.apply([Change.upsert(3, MARA), Change.upsert(2, IVAN)])
    assert "contacts.x@y.example" in exported_columns()
    resolver.erase(1)
    assert exported_columns() == ["id", *MARA, "cluster_id", "confidence"]
    assert b"x@y.example" not in in_files(tmp_path)


def test_junk_field_names_hide_no_later_field_and_cost_nothing_once_deleted(resolver):
    junk = {f"junk{number}": "x" for number in range(1998)}
    resolver.apply([Change.upsert(1, MARA), Change.upsert("junk", junk)])
    resolver.apply([Change.upsert(2, ZYTA | {"later": "x"})])
    assert "later" in exported_columns()
    resolver.apply([Change.delete("junk")])
    assert list(resolver._reader.match_state().columns) == [*MARA, "later"]
