"""`streamer label`, and --labels, as a user runs them."""

import csv
import io
import json
from pathlib import Path

import polars
import pytest

import streamer
from streamer.cli.main import main
from tests.support.commands import clusters_in, partition, read_rows

RECORDS = """source,id,name,dob,city
crm,1,Mara Voss,1985-03-14,Larkhaven
web,1,Mara Voss,1985-03-14,Larkhaven
web,-7,Mara <b>Lindqvist,1991-07-02,Oakford
crm,3,Ivo Brandt,1970-01-20,Oakford
web,4,Ivo Brandt,1970-01-20,Oakford
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("r.csv").write_text(RECORDS)


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("labels") / "people.csv")
    assert main(["generate", "-n", "400", "--out", path]) == 0
    return path


def resolved(*flags):
    assert main(["run", "r.csv", "--out", "o.csv", *flags]) == 0
    found = partition(clusters_in("o.csv"))
    return sorted(sorted(f"{source}/{id}" for source, id in cluster) for cluster in found)


def typed(monkeypatch, sample, *replies):
    monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{reply}\n" for reply in replies)))
    assert main(["label", sample, "--labels", "a.csv"]) == 0
    return [tuple(row.values()) for row in read_rows("a.csv")]


def asked(capfd, *arguments):
    capfd.readouterr()
    assert main(["label", *arguments, "--labels", "a.csv"]) == 0
    return list(csv.reader(capfd.readouterr().out.splitlines()))


@pytest.mark.parametrize(
    "labels",
    [
        "id_a,id_b,match\n3,4,0\n",
        "\ufeffID A;ID B;Match\r\n3;4;1\r\n4;3;No\r\n3;-7;unsure\r\n",
        "source_a,id_a,source_b,id_b,match\ncrm,3,web,4,false\nweb,1,web,-7,\n",
    ],
)
def test_an_answer_changes_its_pair_however_the_file_is_saved(labels):
    Path("l.csv").write_text(labels, encoding="utf-8")
    together = ["crm/1", "web/1"]
    Path("r.csv").write_text(RECORDS.replace("web,4,Ivo Brandt", "web,4,Ivo J Brandt"))
    assert resolved() == [together, ["crm/3", "web/4"], ["web/-7"]]
    assert resolved("--labels", "l.csv") == [together, ["crm/3"], ["web/-7"], ["web/4"]]


def test_a_no_about_identical_records_is_said_to_be_unusable(capfd):
    Path("l.csv").write_text("id_a,id_b,match\n3,4,0\n")
    resolved("--labels", "l.csv")
    assert "crm/3 and web/4" in capfd.readouterr().err


def test_init_a_config_a_store_and_a_frame_take_labels_alike(capfd):
    Path("l.csv").write_text("id_a,id_b,match\n3,-7,1\n")
    expected = resolved("--labels", "l.csv")
    assert ["crm/3", "web/-7", "web/4"] in expected
    assert main(["init", "r.csv", "--config", "plain.toml"]) == 0
    assert resolved("--config", "plain.toml", "--labels", "l.csv") == expected
    assert main(["init", "r.csv", "--config", "c.toml", "--labels", "l.csv"]) == 0
    assert resolved("--config", "c.toml") == expected
    for _ in range(2):
        assert resolved("--store", "s.db", "--labels", "l.csv") == expected
    assert main(["explain", "crm/3", "web/-7", "--store", "s.db"]) == 0
    assert "the answers put them in one entity" in capfd.readouterr().out
    Path("other.csv").write_text("id_a,id_b,match\n3,-7,0\n")
    assert main(["run", "r.csv", "--out", "o.csv", "--store", "s.db", "--labels", "other.csv"]) == 2
    assert "would change the store's model" in capfd.readouterr().err
    for labels in ("l.csv", polars.DataFrame({"id_a": [3], "id_b": [-7], "match": [True]})):
        frame = streamer.resolve(polars.read_csv("r.csv"), labels=labels, progress=False)
        assert frame["cluster_id"].n_unique() == len(expected)


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ("id_a,id_b,match\n3,99,1\n", "not in the input: 99;"),
        ("id,cluster\n3,x\n99,x\n", "not in the input: 99;"),
        ("source_a,id_a,id_b,match\nweb,3,4,1\n", "not in the input: web/3;"),
        ("id_a,id_b,match\n1,3,1\n", "is in both crm and web; add the columns source_a"),
        ("id_a,id_b,match\n3,4,maybe\n", "line 2: match is 'maybe'"),
        ("id_a,id_b,match\n3,3,1\n", "with itself"),
        ("id_a,id_b,match\n3,,1\n", "lacks an id"),
        ("id_a,id_b\n3,4\n", "no column 'match'"),
        ("left,right\n3,4\n", "id,cluster or id_a,id_b,match"),
    ],
)
@pytest.mark.parametrize("command", ["run r.csv --out o.csv", "init r.csv --config c.toml"])
def test_bad_labels_are_refused_with_the_cause(capfd, command, labels, cause):
    Path("l.csv").write_text(labels)
    assert main([*command.split(), "--labels", "l.csv"]) == 2
    assert cause in capfd.readouterr().err
    assert {path.name for path in Path().iterdir()} == {"r.csv", "l.csv"}


def test_neither_records_nor_labels_are_written_over(capfd):
    Path("t.csv").write_text("id,cluster\n3,x\n4,x\n")
    for command, cause in {
        "label r.csv --labels r.csv": "is also an input",
        "label r.csv --labels t.csv": "not one table of judged pairs",
        "run r.csv --labels t.csv --out t.csv": "is also the labels",
    }.items():
        assert main(command.split()) == 2
        assert cause in capfd.readouterr().err


def test_answers_are_saved_undone_and_resumed(monkeypatch, capfd, sample):
    header, *pairs = asked(capfd, sample, "--ask", "4")
    assert header == ["id_a", "id_b"]
    assert not Path("a.csv").exists()
    saved = typed(monkeypatch, sample, "z", "y", "what", "y", "z", "n", "u", "q", "y")
    assert saved == [(*pairs[0], "1"), (*pairs[1], "0"), (*pairs[2], "unsure")]
    assert "≠" in capfd.readouterr().out
    more = typed(monkeypatch, sample, *"n" * 25)
    assert more[:3] == saved
    assert len({frozenset(row[:2]) for row in more}) == 28


def test_an_answer_is_in_the_file_before_the_next_question(monkeypatch, sample):
    counts = []

    def reply(_):
        counts.append(len(read_rows("a.csv")))
        return "y" if len(counts) < 3 else "q"

    Path("a.csv").write_text("id_a,id_b,match,note\n1,2,0,mine\n")
    monkeypatch.setattr("builtins.input", reply)
    assert main(["label", sample, "--labels", "a.csv"]) == 0
    assert counts == [1, 2, 3]
    assert read_rows("a.csv")[0]["note"] == "mine"


def test_questions_name_sources_where_there_are_some(capfd):
    Path("r.csv").write_text(RECORDS + "shop,=9,Mara Voss,1985-03-15,Larkhaven\n")
    header, first = asked(capfd, "r.csv", "--ask", "1")
    assert header == ["id_a", "id_b", "source_a", "source_b"]
    assert ("=9", "shop") in zip(first[:2], first[2:], strict=True)


def test_the_report_plots_held_out_answers_and_lists_errors():
    Path("l.csv").write_text("id_a,id_b,match\n3,-7,1\n")
    assert (
        main(["init", "r.csv", "--config", "c.toml", "--labels", "l.csv", "--report", "r.html"])
        == 0
    )
    page = Path("r.html").read_text()
    assert "Precision and recall by threshold" in page
    assert "Recall: 0% at 0.5" in page
    assert "Mara &lt;b&gt;Lindqvist" in page.partition("Worst errors")[2]


def test_a_file_whose_only_answer_was_undone_changes_nothing(monkeypatch):
    near = "shop,8,Ivo Brandt,1970-01-21,Oakford\nshop,9,Mara Voss,1985-03-15,Larkhaven\n"
    Path("r.csv").write_text(RECORDS + near)
    assert typed(monkeypatch, "r.csv", "y", "z") == []
    assert resolved("--labels", "a.csv") == resolved()
    assert len(typed(monkeypatch, "r.csv", "n")) == 1


def test_a_store_s_decisions_settle_no_clusters_and_show_no_records():
    resolved("--store", "s.db")
    assert main(["link", "crm/3", "web/-7", "--store", "s.db"]) == 0
    outputs = ["--config", "c.toml", "--report", "r.html"]
    assert main(["init", "--from-store", "--store", "s.db", *outputs]) == 0
    correction = json.loads(Path("c.model.json").read_text())["sections"]["answers"]
    assert correction["entities"] == []
    assert "Lindqvist" not in Path("r.html").read_text()
