"""Rules and synonyms as a user gives them, with each of the real matchers."""

import tomllib

import pytest

from streamer import InputError
from streamer.cli.main import main
from streamer.domain.config import Config
from tests.support.commands import clusters_in, read_rows

PEOPLE = """\
source,id,name,dob,email,phone,Passport No,seen
crm,a,Mara Voss,1985-03-14,mara@example.org,202-555-0142,K4810273,2020
web,b,Mara Voss,14 March 1985,mara@example.org,202-555-0142,Z9927731,2021
crm,c,Ilya Brandt,1962-11-02,ilya@example.com,202-555-0117,,2020
web,d,Tomas Quiroga,1990-06-21,tq@example.net,(202) 555 0117,,2021
web,e,Petra Lindqvist,1971-01-30,petra@example.net,,,2021
"""
METHODS = [[], ["--unique", "email"], ["--time", "seen"]]


@pytest.fixture(autouse=True)
def people(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "people.csv"
    path.write_text(PEOPLE)
    return path


def run(*flags):
    assert main(["run", "people.csv", "--out", "out.csv", *flags]) == 0
    clusters = clusters_in("out.csv").values()
    return " ".join(sorted("".join(sorted(id for _, id in members)) for members in clusters))


def refusal(capsys, *arguments):
    assert main(list(arguments)) == 2
    return capsys.readouterr().err


def init(tmp_path, text, *flags):
    (tmp_path / "streamer.toml").write_text(text)
    assert main(["init", "people.csv", *flags]) == 0
    return (tmp_path / "streamer.toml").read_text()


@pytest.mark.parametrize("method", METHODS)
def test_the_flags_bind_every_matcher(method):
    assert run(*method) == "ab c d e"
    assert run(*method, "--apart-on", "passport_no", "--together-on", "Phone") == "a b cd e"


def test_a_date_is_equal_however_it_is_written():
    assert run("--no-dedupe", "--together-on", "dob,name", "--apart-on", "dob") == "ab c d e"


def test_a_key_and_a_distinct_source_outrank_together_and_apart_outranks_a_key(people):
    assert run("--together-on", "phone", "--key", "Passport No") == "a b cd e"
    assert run("--key", "email", "--apart-on", "Passport No") == "a b c d e"
    people.write_text(PEOPLE.replace("web,d", "crm,d"))
    assert run("--together-on", "phone") == "ab cd e"
    assert run("--together-on", "phone", "--distinct", "crm") == "ab c d e"


def test_the_id_and_the_source_are_columns_too(people):
    assert run("--apart-on", "source") == "a b c d e"
    people.write_text(PEOPLE.replace("web,e", "web,c"))
    assert run("--together-on", "id") == "ab cc d"


def test_init_adds_flags_to_the_rules_that_it_finds_once(tmp_path):
    mine = '[[rules]]\ntogether_on = ["Phone"]  # one line each\n'
    first = init(tmp_path, mine, "--apart-on", "Passport No")
    rules = tomllib.loads(first)["rules"]
    assert rules == [{"together_on": ["phone"]}, {"apart_on": "Passport No"}]
    assert init(tmp_path, first, "--apart-on", "passport no") == first
    assert run("--config", "streamer.toml") == "a b cd e"
    assert run("--config", "streamer.toml", "--apart-on", "name") == "a b c d e"


def test_a_store_keeps_its_rules_and_refuses_others(capsys):
    stored = ["--store", "state.db"]
    for flags in (["--together-on", "phone"], ["--together-on", "phone"], []):
        assert run(*stored, *flags) == "ab cd e"
    said = refusal(capsys, "run", "people.csv", "--out", "out.csv", *stored, "--apart-on", "dob")
    assert "other model flags" in said


@pytest.mark.parametrize("flag", ["--apart-on", "--together-on"])
def test_an_unknown_column_is_refused_before_anything_is_written(flag, tmp_path, capsys):
    command = ["run", "people.csv", "--out", "out.csv", "--store", "state.db", flag, "fone"]
    for arguments in (command, ["init", "people.csv", flag, "fone"]):
        assert "'fone', which is not a field; the nearest fields are phone" in refusal(
            capsys, *arguments
        )
    assert [path.name for path in tmp_path.iterdir()] == ["people.csv"]
    text = init(tmp_path, "")
    assert "'fone'" in refusal(capsys, *command, "--config", "streamer.toml")
    (tmp_path / "streamer.toml").write_text(f'{text}\n[[rules]]\nblock_on = ["fone"]\n')
    assert "'fone'" in refusal(capsys, *command[:-2], "--config", "streamer.toml")


def test_a_source_with_no_records_is_warned_of(tmp_path, capsys):
    init(tmp_path, '[[rules]]\napart_on = "dob"\nsources = ["CRM"]\n')
    assert "names the source 'CRM', which has no records" in "".join(capsys.readouterr())
    assert main(["run", "people.csv", "--config", "streamer.toml", "--out", "out.csv"]) == 0
    assert "names the source 'CRM'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"rules": [{}]}, "exactly one of"),
        ({"rules": [{"apart_on": "a", "together_on": ["b"]}]}, "exactly one of"),
        ({"rules": [{"apart": "a"}]}, "did you mean apart_on"),
        ({"rules": [{"together_on": [""]}]}, "together_on"),
        ({"rules": {"apart_on": "a"}}, r"\[\[rules\]\]"),
        ({"fields": {"a": {"type": "text", "synonyms": ["x", "y"]}}}, "a list of groups"),
        ({"fields": {"a": {"type": "text", "synonyms": [["x", "X"]]}}}, "two or more"),
        ({"fields": {"a": {"type": "text", "synonyms": [["x", "y"], ["Y", "z"]]}}}, "two groups"),
    ],
)
def test_a_malformed_rule_or_synonym_is_refused(tables, cause):
    with pytest.raises(InputError, match=cause):
        Config.parse(tables)


@pytest.mark.parametrize("method", METHODS)
def test_synonyms_are_compared_as_one_and_stay_as_written(method, people, tmp_path):
    people.write_text(PEOPLE.replace("b,Mara Voss", "b,SUNNY Voss"))
    fields = '[fields]\nname = {type = "name", synonyms = [["Mara", "Sunny"]]}\n'
    init(tmp_path, f'{fields}[[rules]]\napart_on = "name"\n', *method)
    assert run("--config", "streamer.toml", "--pairs", "pairs.csv") == "ab c d e"
    best = read_rows("pairs.csv")[0]
    assert best.get("name (given)", "exact") == "exact" and float(best["probability"]) > 0.99
    assert read_rows("out.csv")[1]["name"] == "SUNNY Voss"
