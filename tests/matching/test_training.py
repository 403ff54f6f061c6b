"""Training finds the types and the parameters, from any order of rows."""

import math
import random

import pytest

from streamer.domain.config import Config
from streamer.domain.records import Change, RecordId
from streamer.matching.digests import Digests
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model
from streamer.matching.training.blocking import Blocking
from streamer.matching.training.doubts import ABOUT_WEIGHTS_AND_KEYS, doubts
from streamer.matching.training.learn import learn
from streamer.matching.training.sample import Sample
from tests.matching.resolving import changes_of, config_of, people, resolve, word
from tests.support.commands import streamer

AGREE = {"a": 0.95, "b": 0.9, "c": 0.8, "d": 0.7, "e": 0.6, "f": 0.85}
CONFIG = config_of(dict.fromkeys(AGREE, "category"))


def types_of(changes):
    return {name: field.type for name, field in learn(changes, Config()).config.fields.items()}


def test_training_recovers_known_parameters():
    changes = people(2000, AGREE)
    model = learn(changes, CONFIG).model
    assert model.prior == pytest.approx(math.log2(1000 / math.comb(len(changes), 2)), abs=0.15)
    for name, agree in AGREE.items():
        assert model.columns[name].m["exact"] == pytest.approx(agree, abs=0.04)
        assert model.columns[name].u["exact"] == pytest.approx(1 / 200, rel=0.2)


def test_row_order_and_deleted_or_replaced_rows_leave_no_trace():
    changes = people(300, AGREE)
    ghost = dict.fromkeys(AGREE, "ghost")
    earlier = [Change(c.record, ghost) for c in changes[:50]]
    gone = [Change.upsert("gone", ghost), Change.delete("gone")]
    shuffled = random.Random(1).sample(changes, len(changes))
    assert learn(iter(earlier + gone + shuffled), CONFIG).model == learn(changes, CONFIG).model


def test_a_sample_is_bounded_and_the_same_for_any_order():
    changes = [Change.upsert(n, {"n": str(n)}) for n in range(5000)]
    one, other = (Sample(rows, most=500) for rows in (changes, changes[::-1]))
    assert 300 < len(one) <= 500
    assert one.first(500) == other.first(500)
    assert one.live == pytest.approx(5000, rel=0.15)


def test_an_older_version_does_not_replace_a_newer_one():
    changes = [Change.upsert(1, {"n": "new"}, version=2), Change.upsert(1, {"n": "old"}, version=1)]
    assert Sample(changes).first(1)[0].fields == {"n": "new"}


def test_data_with_no_duplicates_keeps_the_defaults_and_says_so():
    changes = people(600, AGREE, copies=1)
    learned = learn(changes, CONFIG)
    assert "default weights" in learned.warnings[0].text
    assert len(resolve(changes, learned)) == len(changes)


def test_a_chains_branches_in_one_town_are_not_learned_as_duplicates():
    dice = random.Random(0)
    towns = [(word(dice), str(dice.randrange(100, 999))) for _ in range(30)]
    chains = [word(dice) for _ in range(30)]
    shops = []
    for n in range(4000):
        name = chains[int(30 * dice.random() ** 2)] if n < 2000 else word(dice)
        city, district = dice.choice(towns[: dice.choice([5, 30])])
        street = f"{dice.randrange(1, 9999)} {word(dice)} {dice.choice(['Road', 'Lane'])}"
        fields = {"company": name, "url": f"{name}.com", "category": name[0], "address": street}
        place = {"place": city, "state": district[0] * 2}
        postcode = {"postcode": f"{district}0{dice.randint(1, 8)}"}
        shops.append(Change.upsert(n, fields | place | postcode))
    config = config_of({name: name for name in shops[0].fields} | {"state": "place"})
    assert len(resolve(shops, learn(shops, config))) > 3990


def test_duplicates_do_not_make_a_value_common():
    changes = people(400, AGREE)
    copies = [
        Change.upsert(f"x{n}", dict.fromkeys(AGREE, "zyta") | {"f": f"v{n}"}) for n in range(40)
    ]
    common = Digests(dict.fromkeys(learn(changes + copies, CONFIG).model.columns["a"].common, 1))
    assert "zyta" not in common
    assert sum(change.fields["a"] in common for change in changes) > 100


def test_a_placeholder_of_the_datas_own_is_found():
    dice = random.Random(0)
    rows = [
        {"name": f"{word(dice)} {word(dice)}", "phone": str(dice.randrange(10**9, 10**10))}
        | ({"phone": "2025550199"} if n % 5 == 0 else {})
        for n in range(300)
    ]
    learned = learn([Change.upsert(n, row) for n, row in enumerate(rows)], Config())
    assert len(learned.model.columns["phone"].placeholders) == 1
    assert Matcher(learned.config, learned.model).canonical("phone", "(202) 555-0199") == ""


def test_labels_teach_what_the_data_alone_cannot():
    """Here the labels say that records which agree on everything but "a" are still different."""
    changes = people(600, AGREE | {"a": 0.6})
    entity = {c.record: c.record.id.split("-")[0] + c.fields["a"] for c in changes}
    labels = dict(list(entity.items())[: len(entity) * 3 // 4])
    alone, taught = (learn(changes, CONFIG, given).model for given in (None, labels))
    assert alone.columns["a"].m["different"] > 0.3
    assert taught.columns["a"].m["different"] < 0.2


def test_decisions_count_as_labels():
    changes = people(100, AGREE)
    pairs = [(RecordId("", f"{n}-0"), RecordId("", f"{n}-1"), False) for n in range(1, 60, 2)]
    assert (
        learn(changes, CONFIG, pairs=pairs).model.matches
        <= 20
        < learn(changes, CONFIG).model.matches
    )


def test_planning_for_growth_lowers_the_prior_and_keeps_to_the_budget():
    changes = people(1000, AGREE)
    now, later = (learn(changes, CONFIG, grow_to=size) for size in (None, 10 * len(changes)))
    assert later.model.prior == pytest.approx(now.model.prior - math.log2(10), abs=0.01)
    assert later.blocking.candidates <= 30
    assert later.blocking.recall > 0.9
    assert all(len(rule) == 2 for rule in later.model.rules)


def test_headers_are_read_in_other_spellings_and_languages():
    text = """Vorname,nom_de_famille,DateOfBirth,E-Mail,Teléfono,PLZ,Straße,created_at
    Mara,Voss,14.03.1985,m@example.org,030 901820,10115,Hauptstr. 5,2024-01-01"""
    assert types_of(changes_of(text)) == {
        "Vorname": "given_name",
        "nom_de_famille": "surname",
        "DateOfBirth": "birth_date",
        "E-Mail": "email",
        "Teléfono": "phone",
        "PLZ": "postcode",
        "Straße": "address",
        "created_at": "ignore",
    }


def test_with_no_headers_the_values_decide():
    changes = changes_of(streamer("generate", "-n", 300, "--changes", 0, "--deletes", 0).stdout)
    named = types_of(changes)
    hidden = {name: f"c{number}" for number, name in enumerate(named)}
    renamed = [Change(c.record, {hidden[k]: v for k, v in c.fields.items()}) for c in changes]
    guessed = types_of(renamed)
    for name in ("first_name", "last_name", "dob", "email", "phone", "street", "gender"):
        assert guessed[hidden[name]] == named[name]


def test_weak_keys_are_a_doubt_that_a_method_with_keys_of_its_own_can_drop():
    found = doubts(CONFIG, Model(), [], None, Blocking([], 0.5, 1, 1))
    assert "low-recall" in {each.code for each in found} & ABOUT_WEIGHTS_AND_KEYS


def test_without_headers_a_person_named_on_few_rows_is_not_the_entity():
    dice = random.Random(0)
    rows = [
        f"{word(dice)} Bakery Ltd," + ("" if n % 4 else f"Mary {word(dice)}") for n in range(200)
    ]
    assert types_of(changes_of("\n".join(["c1,c2", *rows]))) == {
        "c1": "company",
        "c2": "related_name",
    }


def test_no_one_column_is_needed_by_every_key():
    changes = people(1500, {"given": 1, "family": 0.9, "town": 0.9, "trade": 0.9})
    rules = learn(changes, config_of(dict.fromkeys(changes[0].fields, "text"))).model.rules
    assert rules
    assert not set.intersection(*({column for column, _ in rule} for rule in rules))
