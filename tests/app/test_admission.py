"""`run` refuses files that would harm a store, takes those that update it, and loses no event."""

import json
from pathlib import Path

import pytest

from streamer.cli.main import main
from streamer.stages.engine import Engine
from tests.support.commands import read_rows

CRM = "id,name,email\n1,Mara Voss,mara@example.com\n2,Ivo Brandt,ivo@example.com\n"
BILLING = "id,name,email\n1,Tove Lind,tove@example.com\n2,Bo Okafor,bo@example.com\n"
LEADS = "id,name,source\n1,Odile Marchetti,Web\n2,Caspar Wynn,Referral\n"
WIDE = (
    "id,name,email,phone,city,country,status\n"
    "1,Mara Voss,mara@example.com,503 555 0141,York,United Kingdom,active\n"
    "2,Ivo Brandt,ivo@example.com,503 555 0177,Hull,United Kingdom,active\n"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STREAMER_CONFIG", raising=False)


def load(content, flags="", code=0):
    Path("in.csv").write_text(content, encoding="utf-8")
    assert main(f"run in.csv --store s.db --out out.csv {flags}".split()) == code
    return read_rows("out.csv")


@pytest.fixture
def refusal(capsys):
    def refusal(content, flags=""):
        before = [Path(name).read_bytes() for name in ("s.db", "out.csv")]
        load(content, flags, code=2)
        assert [Path(name).read_bytes() for name in ("s.db", "out.csv")] == before
        return capsys.readouterr().err.splitlines()[-1]

    return refusal


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (CRM, BILLING),
        (CRM, "id,name,email\n1,Tove Lind,tove@example.com\n"),
        (CRM, "id,name,email\n2,Mara Voss,mara@example.com\n1,Ivo Brandt,ivo@example.com\n"),
        (CRM, "id,name,email\n1,Mara Voss,mara@example.com\n2,Bo Okafor,bo@example.com\n"),
        (CRM, "ID;Name;Ort\n1;Jürgen Weiß;Köln\n2;Jörg Schäfer;Bonn\n"),
        (CRM, '{"id": 1, "name": "Tove Lind"}\n{"id": 2, "name": "Bo Okafor"}\n'),
        (CRM, "id,name,_op\n1,Tove Lind,insert\n"),
        (CRM, "name\nTove Lind\n"),
        ("id,name\n1,Harrow Mills Ltd\n2,Pine Inc\n", "id,name\n1,Acme Ltd\n2,Globex Inc\n"),
        (
            "id,name,city,created\n1,Mara Voss,New York,2024-01-01\n2,Ivo Pell,Hull,2024-01-02\n",
            "id,name,city,created\n1,Tove Lind,New York,2024-01-01\n",
        ),
        (WIDE, WIDE.splitlines()[0] + "\n1,Tove Lind,t@example.com,,Bath,United Kingdom,active\n"),
        ("id,name\n1,Иван Петров\n2,山田太郎\n", "id,name\n1,Мария Сидорова\n2,佐藤花子\n"),
    ],
)
def test_strangers_do_not_replace_stored_records(refusal, first, second):
    load(first)
    said = refusal(second)
    assert "--as SOURCE" in said
    assert "--replace" in said
    assert len(load(second, "--as billing")) > 2


def numbered_people(*changed):
    """Forty people who share no word, of whom the first are replaced by the `changed` rows."""
    names = [a + b + c for a in "BDFGK" for b in ("al", "or") for c in ("nix", "vet", "sum", "py")]
    rows = [f"{name} {name[::-1]}son,{name}@example.com" for name in names]
    rows[: len(changed)] = changed
    return "id,name,email\n" + "".join(f"{id},{row}\n" for id, row in enumerate(rows, 1))


def test_one_plain_stranger_in_a_large_export_is_refused(refusal):
    load(numbered_people())
    assert "1 record with strangers" in refusal(numbered_people("Tove Lind,tove@example.com"))


@pytest.mark.parametrize(
    "changed",
    [
        ["Tove Lind,"],
        ["Tove Lind,Balnix@example.com"],
        [f"Deleted User,user{number}@removed.invalid" for number in range(10)],
        ["[REDACTED],"] * 10,
    ],
)
def test_an_export_may_rename_a_row_and_blank_many(changed):
    load(numbered_people())
    assert load(numbered_people(*changed))[0]["name"] == changed[0].partition(",")[0]


def test_replace_lets_them():
    load(CRM)
    assert [row["name"] for row in load(BILLING, "--replace")] == ["Tove Lind", "Bo Okafor"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (CRM, CRM + "3,Tove Lind,tove@example.com\n"),
        (CRM, "id,name,email\n1,Mara Lind,mara.lind@example.org\n"),
        (CRM, "id,name,email\n1,M. Lind,mara@example.com\n"),
        (CRM, "Name,ID,City\nVOSS MARA,1,York\nIvo Brant,2,Hull\n"),
        (CRM, "id,name,email,_op\n1,Tove Lind,tove@example.com,update\n"),
        (
            WIDE,
            WIDE.splitlines()[0] + "\n1,Mara Voss,mv@new.example,020 7946 0958,Oslo,Norway,gone\n",
        ),
        (
            "id,name,phone\n1,Mara Voss,503 555 0141\n2,Mara Voss,503 555 0142\n",
            "id,name,phone\n1,Mara Voss,020 7946 0958\n",
        ),
        ("name\nMara Voss\n", "name\nMara Voss\nTove Lind\n"),
    ],
)
def test_a_fresh_export_updates_the_store(first, second):
    load(first)
    names = {row.get("name") or row["Name"] for row in load(second)}
    assert names >= {row.get("name") or row["Name"] for row in read_rows("in.csv")}


@pytest.mark.parametrize(
    "changes",
    [
        "id,name,source,_op\n1,,,delete\n",
        "id,name,source,_op\n1,,Referral,delete\n",
        "id,_op\n1,delete\n",
        "id,name,source,_op\n2,Caspar Wynn,Trade Show,update\n",
        "id,name,source,_op\n2,Caspar Wynn,Trade Show,upsert\n",
        LEADS.replace("Referral", "Trade Show"),
    ],
)
def test_a_change_that_misses_its_record_only_by_source_is_refused(refusal, changes):
    load(LEADS)
    assert "has its id" in refusal(changes)


def test_as_makes_a_source_column_plain_data():
    load(LEADS, "--as crm")
    (row,) = load("id,name,source,_op\n1,,,delete\n2,Caspar Wynn,Trade Show,update\n", "--as crm")
    assert (row["source"], row["id"], row["input_source"]) == ("crm", "2", "Trade Show")


def test_sources_that_number_their_own_records_take_a_log_twice():
    load(CRM, "--as crm")
    load(BILLING, "--as billing")
    for _ in range(2):
        assert len(load("id,source,_op\n1,billing,delete\n9,crm,delete\n")) == 3


def test_a_file_of_changes_beside_its_base_is_applied_or_refused(capsys):
    Path("base.csv").write_text(CRM)
    Path("delete.csv").write_text("id,_op,name,email\n1,delete,,\n")
    for files in ("base.csv delete.csv", "delete.csv base.csv"):
        assert main(f"run {files} --out out.csv".split()) == 2
        assert "--as SOURCE" in capsys.readouterr().err.splitlines()[-1]
    assert main(["run", "base.csv", "delete.csv", "--as", "crm", "--out", "out.csv"]) == 0
    assert [row["id"] for row in read_rows("out.csv")] == ["2"]


def test_files_of_one_source_share_one_run_of_row_numbers():
    Path("more.csv").write_text("name\nTove Lind\n")
    assert main(["run", "more.csv", "more.csv", "--as", "crm", "--out", "out.csv"]) == 0
    assert [row["id"] for row in read_rows("out.csv")] == ["1", "2"]


def test_columns_that_the_model_lacks_are_refused_until_it_learns_again(refusal):
    firms = "id,company,website\n8,Harrow Mills,harrow.test\n9,Harrow Mills,harrow.test\n"
    load("id,name,dob\n1,Odile Marchetti,1981-02-07\n2,Caspar Wynn,1990-10-23\n")
    assert "streamer replay --store s.db" in refusal(firms)
    assert main(["init", "in.csv", "--from-store", "--store", "s.db"]) == 0
    assert main(["replay", "--store", "s.db"]) == 0
    *_, one, other = load(firms)
    assert one["cluster_id"] == other["cluster_id"]


def test_a_country_in_common_does_not_make_the_model_fit(refusal):
    load("id,name,dob,country\n1,Odile Marchetti,1981-02-07,UK\n2,Caspar Wynn,1990-10-23,US\n")
    assert "learn again" in refusal("id,website,country\n8,harrow.test,UK\n9,harrow.test,UK\n")


@pytest.mark.parametrize("command", ["run --out out.csv", "init", "serve --port 0"])
def test_each_command_refuses_a_file_that_would_lose_rows(command, capsys):
    Path("in.csv").write_text(CRM + "1,Tove Lind,tove@example.com\n")
    assert main([*command.split(), "in.csv"]) == 2
    assert "--number-rows" in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


@pytest.mark.parametrize("fault", ["interrupt", "full disk"])
def test_the_next_run_writes_the_events_that_one_could_not(monkeypatch, fault):
    Path("in.csv").write_text(CRM)
    command = "run in.csv --store s.db --out out.csv --batch-size 1 --events"
    with monkeypatch.context() as patch:
        if fault == "interrupt":
            apply = Engine.apply

            def apply_and_stop(engine, changes):
                apply(engine, changes)
                if engine.keeps_events:
                    raise KeyboardInterrupt

            patch.setattr(Engine, "apply", apply_and_stop)
        target = "e.jsonl" if fault == "interrupt" else "/dev/full"
        assert main([*command.split(), target]) != 0
    for expected in ([1, 2], []):
        assert main([*command.split(), "e.jsonl"]) == 0
        lines = Path("e.jsonl").read_text().splitlines()
        assert [json.loads(line)["seq"] for line in lines] == expected
