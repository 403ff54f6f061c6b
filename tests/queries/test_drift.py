"""`status` says when the latest records are unlike those that the model was learned from."""

import json
from functools import cache

import pytest

from streamer import Change, RecordId
from streamer.cli.main import main
from streamer.domain.config import Config
from streamer.matching.training.learn import learn
from streamer.queries.drift import drift_warnings
from streamer.stages.engine import Engine
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from streamer.synthetic.sample import Sample


def people(source, count, **settings):
    sample = Sample(count, changes=0, deletes=0, **settings)
    prefix = settings.get("seed", "")
    return [Change(RecordId(source, f"{prefix}-{one.record.id}"), one.fields) for one in sample]


@cache
def setup():
    learned = learn(people("crm", 3000), Config())
    return Setup.load(Setup(learned.config, learned.model).dump())


def drift_after(*batches):
    engine = Engine(MemoryStore(), setup())
    for batch in batches:
        engine.apply(batch)
    return {caveat.code: caveat.text for caveat in drift_warnings(engine.store, setup())}


@pytest.mark.parametrize("count", [0, 150, 1000, 3000])
def test_no_part_of_the_learned_data_has_drifted(count):
    assert drift_after(people("crm", 3000)[:count]) == {}


def test_more_data_of_the_same_kind_has_not_drifted():
    assert drift_after(people("crm", 3000), people("crm", 3000, seed=5)) == {}


def test_a_field_that_edits_leave_blank_is_named_until_it_comes_back():
    whole = people("crm", 3000)
    blanked = [Change(one.record, one.fields | {"email": ""}) for one in whole]
    found = drift_after(whole, blanked)
    assert list(found) == ["blank-field"]
    assert "'email' of the source 'crm' has gone blank: 0%" in found["blank-field"]
    assert drift_after(whole, blanked, whole) == {}


def test_a_new_source_is_named():
    found = drift_after(people("crm", 3000), people("shop", 100, seed=5))
    assert list(found) == ["new-source"]
    assert "'shop'" in found["new-source"]


def test_records_that_no_longer_match_any():
    found = drift_after(people("crm", 3000), people("crm", 3000, seed=5, duplicates=0))
    assert list(found) == ["match-rate"]


def test_a_file_that_is_loaded_again_under_new_ids():
    first = people("crm", 3000)
    again = [Change(RecordId("crm", f"x{one.record.id}"), one.fields) for one in first]
    assert drift_after(first[:1500], again[:1500])["match-rate"].startswith("100% of recent")


def test_status_shows_drift(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    store = ["--store", "people.db"]
    assert main(["generate", "--records", "600", "--out", "crm.csv"]) == 0
    assert main(["run", "crm.csv", "--as", "crm", "--out", "out.csv", *store]) == 0
    assert main(["run", "crm.csv", "--as", "shop", "--out", "out.csv", *store]) == 0
    capsys.readouterr()
    assert main(["status", "--json", *store]) == 0
    assert any("'shop'" in line for line in json.loads(capsys.readouterr().out)["warnings"])
