"""Which sources have no duplicates of their own is learned, or said with --distinct."""

import random
from pathlib import Path

import pytest

from streamer.domain.config import Config
from streamer.domain.records import Change
from streamer.matching.distinct import describe_sources
from streamer.matching.training.learn import learn
from tests.matching.resolving import resolve, word
from tests.support.commands import streamer

FINISHES = ("oak", "walnut", "steel")


def catalogues():
    """Two shops list each product once. A range comes in several finishes, which look alike."""
    dice = random.Random(0)
    changes = []
    for number in range(120):
        words = [word(dice) for _ in range(5)]
        for finish in FINISHES:
            id = f"{number}-{finish}"
            changes.append(Change.upsert(id, {"title": " ".join([*words, finish])}, source="a"))
            changes.append(Change.upsert(id, {"title": " ".join([finish, *words])}, source="b"))
    return changes


def customers(repeats):
    """Two systems have the same people. One has `repeats` of them again, with fewer details."""
    dice = random.Random(1)
    changes = []
    for number in range(300):
        name = {"first_name": word(dice), "last_name": word(dice)}
        email = {"email": f"{word(dice)}@example.org"}
        born = {"dob": f"19{dice.randrange(40, 99)}-0{dice.randint(1, 9)}-{dice.randint(13, 28)}"}
        changes.append(Change.upsert(number, name | email, source="shop"))
        changes.append(Change.upsert(number, name | email | born, source="club"))
        if number < repeats:
            changes.append(Change.upsert(f"{number}-again", name | born, source="club"))
    return changes


def ids(clusters):
    return sorted(sorted(record.id for record in cluster) for cluster in clusters)


def test_a_catalogues_variants_stay_apart_and_each_finds_its_own_match():
    changes = catalogues()
    learned = learn(changes, Config())
    assert "a, b" in describe_sources(learned.config, learned.model)[0]
    assert ids(resolve(changes, learned)) == sorted([c.record.id] * 2 for c in changes[::2])


def test_a_copy_that_comes_to_such_a_source_later_is_still_found():
    changes = catalogues()
    copy = Change.upsert("copy", changes[0].fields, source="a")
    clusters = ids(resolve([*changes, copy], learn(changes, Config())))
    assert ["0-oak", "0-oak", "copy"] in clusters


def test_duplicates_too_sparse_to_match_another_source_still_count():
    changes = customers(repeats=60)
    learned = learn(changes, Config())
    assert "club" not in learned.model.distinct
    assert ["7", "7", "7-again"] in ids(resolve(changes, learned))


def test_what_the_config_says_is_not_learned():
    config = Config().changed({"inputs.club.distinct": False})
    assert set(learn(customers(repeats=0), config).model.distinct) == {"shop"}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    row = "Zyta Wrenfield,1969-10-10,zw@example.org"
    Path("list.v2.csv").write_text(f"id,name,dob,email\nl1,{row}\nl2,{row}\n")
    Path("customers.csv").write_text(f"id,name,dob,email\nc1,{row}\nc2,{row}\n")
    return ["list.v2.csv", "customers.csv"]


def test_distinct_parts_one_sources_records_and_no_others(files):
    streamer("run", *files, "--distinct", "list.v2", "--out", "out.csv")
    rows = [line.split(",") for line in Path("out.csv").read_text().splitlines()]
    cluster = {row[rows[0].index("id")]: row[rows[0].index("cluster_id")] for row in rows[1:]}
    assert cluster["l1"] != cluster["l2"]
    assert cluster["c1"] == cluster["c2"] in (cluster["l1"], cluster["l2"])


@pytest.mark.parametrize("command", [("run", "--out", "out.csv"), ("init", "--config", "s.toml")])
def test_a_source_that_is_not_there_is_refused(files, command):
    refusal = streamer(*command, *files, "--distinct", "custmers", code=2)
    assert "did you mean customers?" in refusal.stderr
    assert not Path(command[-1]).exists()


def test_a_store_is_tied_to_its_distinct_sources():
    assert Config().changed({"inputs.crm.distinct": True}).deciding() != Config().deciding()
