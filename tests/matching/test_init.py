"""`streamer init`, as a user runs it."""

import tomllib

import pytest

from tests.support.commands import streamer


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    path = tmp_path_factory.mktemp("init") / "people.csv"
    streamer("generate", "-n", 500, "--out", path)
    return path


def types_in(config):
    return {
        name: field["type"] for name, field in tomllib.loads(config.read_text())["fields"].items()
    }


def test_the_model_is_the_same_in_any_process(sample, tmp_path):
    for seed in "12":
        streamer(
            "init", sample, "--config", tmp_path / f"{seed}.toml", env={"PYTHONHASHSEED": seed}
        )
    assert (tmp_path / "1.model.json").read_bytes() == (tmp_path / "2.model.json").read_bytes()


def test_retraining_keeps_edits_and_reports_what_it_learned(sample, tmp_path):
    config, report = tmp_path / "c.toml", tmp_path / "r.html"
    edited = '# ours\n[fields]\nphone = {type = "ignore"} # shared\n"<b>" = {type = "text"}\n'
    config.write_text(edited)
    labels = sample.with_name("people-truth.csv")
    done = streamer("init", sample, "--config", config, "--report", report, "--labels", labels)
    assert 'phone = {type = "ignore"} # shared' in config.read_text()
    assert "# ours" in config.read_text()
    assert types_in(config)["dob"] == "birth_date"
    assert "not compared: phone" in done.stdout
    page = report.read_text()
    assert "Pairs by score" in page
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


def test_fields_alone_give_a_model_that_resolves(sample, tmp_path):
    config = tmp_path / "c.toml"
    streamer("init", "--fields", "first_name,last_name,dob,street:text", "--config", config)
    assert types_in(config) == {
        "first_name": "given_name",
        "last_name": "surname",
        "dob": "birth_date",
        "street": "text",
    }
    done = streamer("run", sample, "--config", config, "--out", tmp_path / "o.csv")
    assert "Sample matches" in done.stderr


def test_the_store_teaches_what_its_files_did(sample, tmp_path):
    store = tmp_path / "s.db"
    streamer("run", sample, "--store", store, "--out", tmp_path / "o.csv")
    streamer("init", "--from-store", "--store", store, "--config", tmp_path / "a.toml")
    streamer("init", sample, "--config", tmp_path / "b.toml")
    assert (tmp_path / "a.model.json").read_bytes() == (tmp_path / "b.model.json").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name a file"),
        (["--fields", "tel:phones"], "did you mean phone"),
        (["SAMPLE", "--key", "vat"], "the key 'vat' is not a field"),
        (["SAMPLE", "--report", "SAMPLE"], "would overwrite"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(sample, tmp_path, arguments, message):
    arguments = [sample if argument == "SAMPLE" else argument for argument in arguments]
    assert message in streamer("init", *arguments, "--config", tmp_path / "c.toml", code=2).stderr
    assert not list(tmp_path.iterdir())
