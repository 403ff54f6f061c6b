"""Names of things are learned without labels, and what tells two apart is never a typo."""

import random
from collections import Counter

import pytest

from streamer.domain.accuracy import accuracy
from streamer.domain.config import Config
from streamer.domain.records import Change
from streamer.domain.weights import APART, EVEN
from streamer.matching.fields import BUILT_IN
from streamer.matching.fields.base import FullType
from streamer.matching.training.learn import learn
from tests.matching.resolving import (
    changes_of,
    config_of,
    matched,
    matcher_of,
    record,
    resolve,
    weight,
    word,
)

TRADES = ("Research", "Systems", "Europe", "Trading", "Electric", "Marine", "Services", "Asia")


def f1(changes, learned):
    """An id is "entity-copy"."""
    clusters = enumerate(resolve(changes, learned))
    return accuracy((str(n), r.id.split("-")[0]) for n, c in clusters for r in c).pairwise.f1


def test_firms_with_many_spellings_are_found_in_a_list_of_names():
    dice = random.Random(0)
    changes = []
    for firm in range(60):
        brand = word(dice, 9)
        for copy in range(1 + 60 // (firm + 1)):
            name = " ".join([brand, *dice.sample(TRADES, dice.randint(0, 2))])
            changes.append(Change.upsert(f"{firm}-{copy}", {"company": f"{name} Ltd"}))
    learned = learn(changes, Config())
    assert learned.model.name_threshold is not None
    assert f1(changes, learned) > 0.95


def test_near_copies_are_found_though_no_column_looked_like_a_name():
    dice = random.Random(0)
    changes = []
    for work in range(200):
        words = [word(dice) for _ in range(8)]
        for copy in range(2):
            credits = " ".join([*dice.sample(words, 7), "Ann J. Lee"])
            changes.append(Change.upsert(f"{work}-{copy}", {"authors": credits}))
    learned = learn(changes, Config())
    assert learned.config.fields["authors"].type == "title"
    assert f1(changes, learned) > 0.95


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("500 mg", "250 mg", False),
        ("2015", "2016", False),
        ("XL", "XXL", False),
        ("Red", "Blue", False),
        ("0.75 L", "75cl", True),
        ("X-Large", "XL", True),
        ("Grey", "Gray", True),
        ("2nd edition", "Second", True),
        ("16 oz", "454 g", True),
    ],
)
def test_a_variant_is_another_thing_only_if_it_says_something_else(one, other, same):
    matcher = matcher_of({"title": "title", "size": "variant"})
    found = weight(matcher, *(record(title="Belrive Grand Vin", size=v) for v in (one, other)))
    assert found > EVEN if same else found == APART


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("Iron Harbor", "Iron Harbor II", False),
        ("Iron Harbor 2", "Iron Harbor III", False),
        ("Iron Harbor 2", "Iron Harbor II", True),
        ("9 Heaven Can Wait Forever Tonight", "Heaven Can Wait Forever Tonight Take 1", True),
    ],
)
def test_a_number_tells_two_titles_apart_by_its_place(one, other, same):
    found = weight(matcher_of({"title": "title"}), record(title=one), record(title=other))
    assert (found != APART) == same


def test_a_vague_record_does_not_bridge_two_that_contradict():
    door = "12 Mill Lane,Boston,202-555-0101"
    rows = [f"Walter Roth{suffix},{door}" for suffix in (" Jr.", " Sr.", "", "", "")]
    clusters = matched(changes_of("\n".join(["name,address,city,phone", *rows])))
    assert not any({"1", "2"} <= set(cluster) for cluster in clusters)


def albums(differing):
    """Each title twice, and in another year for this share of them."""
    dice = random.Random(0)
    changes = []
    for album in range(300):
        fields = {"title": f"{word(dice)} {word(dice)}", "artist": f"{word(dice)} {word(dice)}"}
        fields["length"] = f"{2 + album // 50}:{album % 50:02}"
        years = (1960 + album % 50, 1960 + album % 50 + 7 * (album < 300 * differing))
        changes += [
            Change.upsert(f"{album}-{n}", fields | {"year": str(y)}) for n, y in enumerate(years)
        ]
    return changes


@pytest.mark.parametrize(("differing", "clusters"), [(0.1, 300), (0.8, 540)])
def test_a_difference_is_noise_if_few_matches_have_it_and_a_variant_if_most_do(differing, clusters):
    changes = albums(differing)
    config = config_of({"title": "title", "artist": "names", "year": "year", "length": "duration"})
    assert len(resolve(changes, learn(changes, config))) == clusters


def test_branches_in_a_few_towns_are_not_learned_as_duplicates():
    dice = random.Random(0)
    towns = [word(dice) for _ in range(30)]
    listings = [(f"{name} Bank", town) for name in ("Alder", "Birch") for town in towns]
    listings += [(f"{word(dice)} Bakery", dice.choice(towns)) for _ in range(400)]
    changes = [Change.upsert(n, {"company": a, "city": b}) for n, (a, b) in enumerate(listings)]
    assert len(resolve(changes)) == len(changes)


def test_households_are_not_learned_as_duplicates():
    dice = random.Random(0)
    changes = []
    for home in range(300):
        shared = {
            "last_name": word(dice),
            "address": f"{dice.randint(1, 999)} {word(dice)} Street",
            "phone": f"202-{dice.randint(200, 999)}-{dice.randint(1000, 9999)}",
        }
        changes += [
            Change.upsert(f"{home}-{n}", shared | {"first_name": word(dice)}) for n in "abc"
        ]
    assert len(resolve(changes)) == len(changes)


def test_one_comparison_grades_a_bounded_amount_whatever_the_values(monkeypatch):
    graded = Counter()

    def compare(one, other):
        graded.update(pairs=1, letters=len(one) + len(other))
        return 1

    levels = BUILT_IN["gender"].levels
    monkeypatch.setitem(BUILT_IN, "long", FullType("long", str, levels, compare, lists=True))
    dice = random.Random(0)
    one, other = (record(v=";".join(word(dice, 1000) for _ in range(8))) for _ in range(2))
    weight(matcher_of({"v": "long"}), one, other)
    assert 0 < graded["pairs"] <= 16
    assert graded["letters"] <= 3200
