"""`run` and `export` give the input back with its clusters, and refuse before they do harm."""

import json
from pathlib import Path

import openpyxl
import pytest

from streamer.app.export import export
from streamer.app.stores import open_used
from streamer.cli.main import main
from streamer.domain.records import Change
from streamer.queries.confidence import pages
from streamer.stages.engine import Engine
from tests.support.commands import read_rows, streamer
from tests.support.matchers import engine_with, graph_matcher

PEOPLE = """\
Full Name,ID,dob,email,tags
Mara Voss,9,1985-03-14,mara@example.org,a; b
Ilya Brandt,007,1962-07-01,ilya@example.org,
Mara Vos,3,1985-03-14,mara@example.org,\x1b[31m
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STREAMER_CONFIG", raising=False)
    Path("people.csv").write_text(PEOPLE)


@pytest.fixture
def call(capsys):
    def call(line, code=0):
        assert main(line.split()) == code, capsys.readouterr().err
        return capsys.readouterr().err

    return call


def test_the_output_is_the_input_with_two_more_columns(call):
    said = call("run people.csv --out out.csv")
    lines = [line.rsplit(",", 2) for line in Path("out.csv").read_text().splitlines()]
    assert [line[0] for line in lines] == PEOPLE.splitlines()
    assert lines[0][1:] == ["cluster_id", "confidence"]
    assert lines[1][1] == lines[3][1] != lines[2][1]
    assert all(0.5 < float(line[2]) <= 1 for line in lines[1:])
    assert "\x1b" not in said


def test_ids_do_not_depend_on_whether_events_are_written(call):
    call("generate --records 300 --out many.csv")
    call("run many.csv --batch-size 40 --out silent.csv")
    call("run many.csv --batch-size 40 --out told.csv --events e.jsonl")
    assert Path("silent.csv").read_text() == Path("told.csv").read_text()
    events = map(json.loads, Path("e.jsonl").read_text().splitlines())
    assert {row["cluster_id"] for row in read_rows("told.csv")} <= {e["cluster"] for e in events}


def test_standard_input_to_standard_output():
    lines = streamer("run", "-", "--out", "-", input=PEOPLE).stdout.splitlines()
    assert [line.rsplit(",", 2)[0] for line in lines] == PEOPLE.splitlines()


def test_an_earlier_result_is_kept_and_is_no_evidence(call):
    call("run people.csv --out once.xlsx")
    call("run once.xlsx --out twice.csv")
    call("run twice.csv --out thrice.csv --store s.db")
    assert ",".join(read_rows("thrice.csv")[0]) == (
        "Full Name,ID,dob,email,tags,input_cluster_id,input_confidence,"
        "input_cluster_id_2,input_confidence_2,cluster_id,confidence"
    )
    engine = Engine(*open_used("s.db", "streamer"))
    assert set(engine.setup.config.fields) == {"Full Name", "dob", "email", "tags"}
    engine.store.close()


def test_a_store_continues_and_exports_the_same_rows(call):
    call("run people.csv --out out.csv --store s.db")
    Path("more.csv").write_text("id,full_name,_op\n5,Noor Haddad,\n007,,delete\n")
    call("run more.csv --out out.jsonl --store s.db")
    call("export --out exported.jsonl --store s.db")
    ran, exported = (
        [list(json.loads(line).values()) for line in Path(name).read_text().splitlines()]
        for name in ("out.jsonl", "exported.jsonl")
    )
    assert [row[:2] for row in ran] == [["3", "Mara Vos"], ["9", "Mara Voss"], ["5", "Noor Haddad"]]
    assert exported == ran


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("id,dob\n5,x\n,y\n", "--out out.csv --batch-size 1", "line 3"),
        ("id,dob\n5,x\n", "--out more.csv", "is also an input"),
        ("id,dob\n5,x\n", "--out link.csv", "is also an input"),
        ("id,dob\n5,x\n", "--out out.csv --entities more.csv", "is also an input"),
        ("id,dob\n5,x\n", "--out out.csv --events state", "is also the store"),
        ("id,dob\n5,x\n", "--out out.csv --events e.csv", "name a .jsonl file"),
        ("id,dob\n5,x\n", "--out out.csv --events e.XLSX", "name a .jsonl file"),
        ("id,dob\n5,x\n", "--out out.csv --events e.json.gz", "name a .jsonl file"),
        ("id,dob\n5,x\n", "--out new.jsonl --events ./new.jsonl", "both name"),
        ("id,dob\n5,x\n", "--out state", "is also the store"),
        ("id,dob\n5,x\n", "--out .", "is a folder"),
        ("id,dob\n5,x\n", "--out people.csv/out.csv", "cannot write"),
        ("id,dob\n5,x\n", "--out out.xls", "end its name in"),
        (f"id,dob\n5,{'x' * 40_000}\n", "--out out.xlsx", "32,767"),
        ("dob\nx\ny\nz\n", "--out out.csv", "row 3 would replace a different record"),
    ],
    ids=lambda value: value[:30],
)
def test_a_refused_run_changes_nothing(call, content, flags, cause):
    call("run people.csv --out out.csv --store state")
    Path("more.csv").write_text(content)
    Path("link.csv").symlink_to("more.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cause in call(f"run more.csv --store state {flags}", code=2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.fixture
def engine():
    """a, b and c are a cluster, and d is drawn to c but not to the others."""
    edges = [("a", "b", 1), ("a", "c", 0.9), ("b", "c", 0.8), ("c", "d", 0.6)]
    engine = engine_with(graph_matcher(edges))
    engine.apply([Change.upsert(name, {"v": name[0]}) for name in ("a", "a2", "b", "c", "d", "e")])
    return engine


def confidences(engine):
    found = pages(engine.store, engine.scorer)
    return {key: confidence for page in found for key, _, confidence in page.places()}


def test_a_member_is_as_sure_as_its_pairs_unless_it_is_drawn_elsewhere(engine):
    found = confidences(engine)
    assert [found[key] for key in ("a", "a2", "b")] == [0.967, 0.967, 0.933]
    assert 0.5 < found["c"] < 2.6 / 3


def test_a_record_alone_is_doubted_for_its_nearest_miss():
    edges = [("a", "b", 0.4), ("c", "d", 0.02), ("e", "f", 0.6), ("f", "g", 0.99)]
    engine = engine_with(graph_matcher(edges))
    engine.apply([Change.upsert(name, {"v": name}) for name in "abcdefgh"])
    found = confidences(engine)
    assert found["e"] < 0.5 < found["a"] < 0.6 < found["c"] < 0.95 < found["h"] < 1
    assert found["a"] == found["b"]


def test_a_workbook_adds_one_row_an_entity_and_the_doubtful_pairs(engine):
    export(engine.store, engine.setup.config, Path("o.xlsx"), scorer=engine.scorer)
    records, entities, pairs = (list(s.values) for s in openpyxl.load_workbook("o.xlsx"))
    assert records[0] == ("id", "v", "cluster_id", "confidence")
    assert sorted((row[1], row[3]) for row in entities[1:]) == [("a", 4), ("d", 1), ("e", 1)]
    assert [(*row[:2], set(row[4:6])) for row in pairs[1:]] == [
        (0.6, "kept apart", {"c", "d"}),
        (0.8, "merged", {"b", "c"}),
    ]


def test_a_report_to_a_dash_goes_to_standard_output():
    assert "</table>" in streamer("init", "people.csv", "--report", "-").stdout
    assert not Path("-").exists()


def test_an_id_column_named_source_is_not_also_the_source(call):
    Path("in.csv").write_text("source,name\n1,Mara Voss\n")
    call("run in.csv --id source --out out.csv")
    assert ",".join(read_rows("out.csv")[0]) == "source,name,cluster_id,confidence"


@pytest.mark.parametrize("name", ["foo", "idna", "hex", ""])
def test_a_codec_that_cannot_read_files_is_refused_even_if_none_needs_it(call, name):
    for line in ("run people.csv --out out.csv", "init people.csv"):
        assert f"{name!r} is not an encoding" in call(f"{line} --encoding={name}", 2)


@pytest.mark.parametrize(
    "line",
    [
        *(f"run people.csv --{flag}" for flag in ("id", "source", "key", "time", "unique")),
        *(f"evaluate a b --{flag}" for flag in ("id", "source", "truth-column")),
        "init --fields",
        "history c1 --field",
    ],
)
def test_an_empty_column_flag_is_refused(capsys, line):
    with pytest.raises(SystemExit, match="2"):
        main([*line.split(), ""])
    assert f"{line.split()[-1]}: it names no column" in capsys.readouterr().err


def test_a_batch_size_past_any_count_is_refused():
    assert "too large" in streamer("run", "people.csv", "--batch-size", 10**30, code=2).stderr


@pytest.mark.parametrize("method", ["--time dob", "--unique email"])
@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        *(
            (f"--algorithm {a}", f"{a} algorithm")
            for a in ("greedy", "naive", "cautious", "closure")
        ),
        ("--objective db-index", "db-index objective is not used"),
        ("--algorithm iterative", None),
    ],
)
def test_a_solver_or_an_objective_that_goes_unused_is_told(call, method, flags, warning):
    learning = call(f"run people.csv {method} {flags} --store s.db --out out.csv")
    for said in (learning, call("run people.csv --store s.db --out out.csv")):
        assert f"warning: the {warning}" in said if warning else "warning: the " not in said
    bound = "--time" in method and "algorithm" not in (warning or "")
    assert ("pooled binding" in learning) == bound


@pytest.mark.parametrize("flags", ["--time DOB", "--unique E-Mail", "--key EMAIL"])
def test_a_column_flag_finds_its_column_however_it_is_spelled(call, flags):
    call(f"run people.csv {flags.lower().replace('e-m', 'em')} --out exact.csv")
    for _ in ("learning", "continuing"):
        call(f"run people.csv {flags} --store s.db --out out.csv")
        assert Path("out.csv").read_text() == Path("exact.csv").read_text()
    call("init people.csv --config c.toml")
    call(f"init people.csv --config c.toml {flags}")
    assert "warning" not in call(f"run people.csv --config c.toml {flags} --out out.csv")


def test_a_question_finds_its_field_however_it_is_spelled(call):
    call("run people.csv --time dob --store s.db --out out.csv")
    shown = streamer("history", 9, "--field", "full_name", "--json", "--store", "s.db").stdout
    assert list(json.loads(shown)["fields"]) == ["Full Name"]
    assert "did you mean email?" in call("history 9 --field EMIAL --store s.db", code=2)
    call("ignore-value EMAIL mara@example.org --store s.db")


@pytest.mark.parametrize(
    "line", ["generate --out", "generate --out new.csv --truth", "init people.csv --report"]
)
def test_no_command_writes_over_a_store(call, line):
    call("run people.csv --out out.csv --store state")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "is a database" in call(f"{line} state", code=2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_name_must_not_promise_another_format(call):
    assert "name a .html file" in call("init people.csv --report r.pdf", code=2)
    for name in ("e.ndjson", "e.jsonl.gz", "e.log"):
        call(f"run people.csv --out out.csv --events {name}")


def test_the_longest_name_that_the_disk_takes_is_written(call):
    name = "x" * 251 + ".csv"
    call(f"run people.csv --out {name}")
    assert len(read_rows(name)) == 3


@pytest.mark.parametrize(
    "line",
    [
        "run people.csv --out",
        "run people.csv --out out.csv --store",
        "init people.csv --config",
        "generate --out",
        "lookup 1 --store",
    ],
)
def test_a_longer_name_is_refused(call, line):
    assert "too long" in call(f"{line} {'x' * 300}", code=2)
