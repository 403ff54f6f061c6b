import json

import pytest

from streamer import Resolver
from streamer.cli.main import main
from tests.support.commands import streamer
from tests.support.people import MARA, mara_among_others
from tests.support.servers import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command on a SQLite store, with no config file."""
    monkeypatch.chdir(tmp_path)
    with Resolver.learn(mara_among_others(), store="people.db") as resolver:
        resolver.apply(mara_among_others())

    def command(*words, code=0):
        assert main([*words, "--store", "people.db"]) == code
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in words else out + err

    return command


def test_a_decision_is_tried_made_explained_listed_and_withdrawn(run):
    assert "c" in run("link", "1", "2", "--dry-run").splitlines()[1]
    assert not run("explain", "1", "2", "--json")["together"]
    made = run("link", "1", "2", "--author", "Ana", "--reason", "same passport", "--json")
    assert [event["type"] for event in made["events"]] == ["retired", "merged"]
    assert "linked" in (told := run("explain", "1", "2")) and "same passport" in told
    assert made["decision"]["id"] in run("unlink", "2", "1", code=2)
    retired, merged = (event["cluster"] for event in made["events"])
    assert f"Its successor is {merged}" in run("lookup", retired)
    assert [(d["author"], d["status"]) for d in run("decisions", "--json")] == [("Ana", "active")]
    run("decisions", "withdraw", made["decision"]["id"])
    assert run("decisions", "list", "--json") == []
    assert run("decisions", "list", "--all").startswith("withdrawn")
    assert sorted(run("explain", "1", "2", "--json")["clusters"]) == sorted([retired, merged])
    assert run("verify").startswith("No differences")


def test_detach_and_ignore_value_change_what_explain_says(run):
    assert "Weakest member" in run("explain", "mara1")
    run("ignore-value", "phone", "(415) 555 0142")
    evidence = run("explain", "mara1", "mara2", "--json")["evidence"]
    assert [row["weight"] for row in evidence if row["field"] == "phone"] == [0]
    run("detach", "mara2")
    assert run("explain", "mara2", "mara3", "--json")["reason"] == "overruled"
    assert run("verify", "--json")["ok"]


def test_a_decision_about_an_absent_record_warns_and_lies_dormant(run):
    assert "warning: there is no record nobody" in run("link", "1", "nobody")
    assert run("decisions").startswith("dormant")


def test_decisions_are_carried_to_a_store_with_a_new_model(run, tmp_path, capsys):
    run("link", "1", "2", "--author", "Ana")
    run("decisions", "withdraw", run("link", "3", "4", "--json")["decision"]["id"])
    standing = run("decisions", "--json")
    (tmp_path / "all.json").write_text(json.dumps(run("decisions", "--all", "--json")))
    with Resolver.learn(mara_among_others()[:20], store="new.db") as resolver:
        resolver.apply(mara_among_others())

    def on_new(*words):
        assert main([*words, "--json", "--store", "new.db"]) == 0
        return json.loads(capsys.readouterr().out)

    tried = on_new("decisions", "import", "all.json", "--dry-run")
    assert tried["events"] and on_new("decisions") == []
    assert on_new("decisions", "import", "all.json")["events"] == tried["events"]
    assert on_new("decisions", "import", "all.json")["decisions"] == []
    assert on_new("decisions") == standing
    assert on_new("explain", "1", "2")["reason"] == "linked"


@pytest.mark.parametrize(
    ("listing", "cause"),
    [
        ([{"type": kind, "records": ["1", "2"]} for kind in ("link", "unlink")], "contradicts"),
        ([{"type": "link", "records": ["1", "2"]}, 7], "must be an object"),
        ({"type": "link"}, "not a JSON list"),
    ],
)
def test_an_import_with_a_fault_applies_nothing(run, tmp_path, listing, cause):
    (tmp_path / "bad.json").write_text(json.dumps(listing))
    assert cause in run("decisions", "import", "bad.json", code=2)
    assert run("decisions", "--all", "--json") == []


def test_a_cluster_id_is_not_taken_for_an_absent_record(run):
    assert "c1 is a cluster" in run("link", "c1", "c2", code=2)
    assert "dormant" in run("link", '["","c1"]', "1")


def test_match_finds_the_cluster_and_says_when_there_is_none(run):
    best, *_ = run("match", json.dumps({"fields": MARA}), "--json")["matches"]
    assert (best["size"], best["joins"]) == (3, True)
    assert best["cluster"] == run("lookup", "mara1", "--json")["cluster"]
    assert "No match" in run("match", '{"first_name": "Zebedee", "last_name": "Quux"}')


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["explain", "1", "nobody"], "there is no record nobody"),
        (["explain", "1", "1"], "give two records"),
        (["lookup", "c99999"], "no record or cluster"),
        (["link", "1", "1"], "names a record twice"),
        (["match", "Mara"], "not a JSON object"),
        (["match", '{"colour": "red"}'], "no field that is compared"),
        (["ignore-value", "colour", "red"], "is not compared"),
        (["decisions", "withdraw"], "decisions withdraw ID"),
        (["decisions", "withdraw", "d1"], "there is no decision d1"),
    ],
)
def test_a_mistake_gets_one_line_that_names_it(run, words, cause):
    (line,) = run(*words, code=2).splitlines()
    assert cause in line


def test_the_api_offers_the_same():
    with Resolver.learn(mara_among_others()) as resolver:
        resolver.apply(mara_among_others())
        home = resolver.cluster_of("mara1")
        assert resolver.match(MARA)[0].cluster == resolver.explain("mara2").cluster == home
        assert resolver.detach("mara3", dry_run=True).events and not resolver.decisions()
        parted, _ = resolver.unlink("mara1", "mara2", author="Ana")
        assert resolver.explain("mara1", "mara2").decisions == [parted]
        resolver.withdraw(parted.id)
        resolver.link(1, "mara1")
        resolver.ignore_value("dob", MARA["dob"])
        assert [ruling.decision.type for ruling in resolver.decisions()] == ["link", "ignore-value"]
        assert len(resolver.lookup(1).records) == 4
        assert resolver.verify().ok


def test_erase_deletes_a_cluster_from_a_file_store(run):
    found = run("lookup", "mara1", "--json")
    assert "mara2" in run("erase", found["cluster"], "--dry-run")
    assert run("lookup", "mara1", "--json") == found
    assert "Copies remain in" in run("erase", found["cluster"])
    assert run("lookup", found["cluster"], "--json")["cluster"] is None


@pytest.mark.parametrize(
    ("flags", "asked", "words"),
    [
        ("--no-dedupe", "crm/42 billing/7", "each record is its own entity  decides alone"),
        ("--one-per-source", "crm/42 crm/43", "one record per source  decides alone"),
        ("--key phone", "crm/42 crm/43", "same trusted key  decides alone"),
        ("--key email", "crm/42", "in bits: email (decides alone), "),
    ],
)
def test_a_setting_that_decides_alone_is_said_in_words(tmp_path, flags, asked, words):
    store = ["--store", tmp_path / "s.db"]
    streamer("run", ROOT / "examples/customers.csv", *flags.split(), *store, "--out", "-")
    said = streamer("explain", *asked.split(), *store).stdout
    assert words in said and "1000" not in said
