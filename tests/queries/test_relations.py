from collections import Counter
from random import Random

import pytest

from streamer import Change, InputError, Resolver
from streamer.app.learning import learn_all
from streamer.domain.config import Config
from streamer.queries.relations.network import MOST_RELATIONS, Network
from streamer.queries.relations.shared import MOST_HOLDERS
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from tests.support.strangers import strangers

MARA = {"name": "Mara Voss", "dob": "1985-03-14", "address": "8 Elm Road, Leeds"}
IVO = {"name": "Ivo Brandt", "dob": "1962-11-02", "address": "3 Oak Lane, York"}
LENA = {"name": "Lena Okafor", "dob": "1999-07-23", "address": "51 Mill Street, Bath"}


def changes(others=(), **people):
    rows = dict(enumerate(others or strangers(60))) | people
    return [Change.upsert(id, fields) for id, fields in rows.items()]


def resolver_of(others=(), **people):
    resolver = Resolver.learn(changes(others, **people))
    resolver.apply(changes(others, **people))
    return resolver


def seen(resolver, name):
    return [
        (resolver.members(relation.cluster_b)[0].id, relation.kind, relation.fields)
        for relation in resolver.relations(name)
    ]


def engine_of(records, settings=None):
    learned = learn_all(records, Config().changed(settings or {}))
    engine = Engine(MemoryStore(), Setup(learned.config, learned.model))
    engine.apply(records)
    return engine


def by_members(engine):
    members = {cluster: frozenset(ids) for cluster, ids in Reader(engine.store).clusters()}
    return [
        ({members[one.cluster_a], members[one.cluster_b]}, one.kind, one.probability, one.reason)
        for one in Network(engine).relations
    ]


def test_strangers_are_not_related():
    assert resolver_of().relations() == []


def test_a_path_follows_shared_values_and_changes_with_the_records():
    resolver = resolver_of(
        mara=MARA | {"phone": "(415) 555-0142"},
        ivo=IVO | {"phone": "415-555-0142"},
        lena=LENA | {"address": "3 OAK LN, York"},
    )
    assert seen(resolver, "mara") == [("ivo", "shared", ("phone",))]
    steps = resolver.path("lena", "mara")
    assert [step.fields for step in steps] == [("address",), ("phone",)]
    assert [step.cluster_a for step in steps] == list(map(resolver.cluster_of, ("lena", "ivo")))
    assert resolver.path("mara", "mara") == []
    assert resolver.path("mara", 0) is None

    resolver.ignore_value("phone", "4155550142")
    assert resolver.path("lena", "mara") is None
    resolver.apply([Change.delete("ivo")])
    assert resolver.relations() == []
    with pytest.raises(InputError, match="no record or cluster ivo"):
        resolver.relations("ivo")


@pytest.mark.parametrize(
    ("one", "other", "related"),
    [
        ("8 Elm Road Apt 2, Leeds", "8 Elm Rd #2, Leeds", True),
        ("8 Elm Road Apt 2, Leeds", "8 Elm Road Apt 3, Leeds", False),
        ("8 Elm Road, Leeds", "8 Elm Road, York", False),
        ("8 Elm Road, Leeds", "8 Elm Road", True),
        ("Elm Road, Leeds", "Elm Road, Leeds", False),
        (["8 Elm Road, Leeds", "40 Ash Way, Leeds"], "40 Ash Way, Leeds", True),
        (["8 Elm Road, Leeds", "40 Ash Way, Leeds"], "40 Elm Road, Leeds", False),
    ],
)
def test_an_address_is_one_door(one, other, related):
    resolver = resolver_of(mara=MARA | {"address": one}, ivo=IVO | {"address": other})
    assert seen(resolver, "mara") == [("ivo", "shared", ("address",))] * related


def test_a_value_that_too_many_hold_relates_nobody():
    resolver = resolver_of()
    people = strangers(MOST_HOLDERS + 1)
    moved = [Change.upsert(n, row | {"address": MARA["address"]}) for n, row in enumerate(people)]
    resolver.apply(moved[:-1])
    assert len(resolver.relations(0)) == MOST_HOLDERS - 1
    resolver.apply(moved[-1:])
    assert resolver.relations() == []


def test_a_rare_name_elsewhere_may_match_until_somebody_decides():
    vague = {"name": "Mara Voss", "address": "77 Quay Street, Hull", "phone": "212-555-0177"}
    people = strangers(200)
    resolver = resolver_of(people + people[:40], mara=MARA | {"phone": "415-555-0142"})
    resolver.apply([Change.upsert("vague", vague)])
    assert seen(resolver, "mara") == [("vague", "possible-match", ("name",))]
    assert resolver.relations("mara")[0].reason.startswith("may have moved")
    resolver.unlink("mara", "vague")
    assert resolver.relations() == []


def test_matches_that_a_rule_parts_are_possible_and_bounded():
    copies = {f"mara{n}": MARA | {"branch": f"b{n}"} for n in range(MOST_RELATIONS + 10)}
    people = [row | {"branch": "b0"} for row in strangers(200)]
    learned = learn_all(changes(people), Config().changed({"rules": [{"apart_on": "branch"}]}))
    engine = Engine(MemoryStore(), Setup(learned.config, learned.model))
    engine.apply(changes(people, **copies))
    relations = Network(engine).relations
    assert {one.reason.partition(" (")[0] for one in relations} == {
        "a match that a rule or a rival kept out"
    }
    counts = Counter(cluster for one in relations for cluster in (one.cluster_a, one.cluster_b))
    assert len(counts) == len(copies)
    assert max(counts.values()) == MOST_RELATIONS


@pytest.mark.parametrize(
    "settings", [{}, {"temporal.time": "year"}, {"fusion.unique": ["phone"]}], ids=str
)
def test_order_and_deleted_records_leave_no_trace(settings):
    dice = Random(0)
    people = strangers(60)
    for row in dice.sample(people, 30):
        field = dice.choice(["name", "phone", "address"])
        people.append(dice.choice(people) | {field: row[field]})
    records = [
        Change.upsert(n, row | {"year": str(2000 + n % 9)}, source=f"s{n % 3}")
        for n, row in enumerate(people)
    ]
    engine = engine_of(records, settings)
    other = Engine(MemoryStore(), engine.setup)
    other.apply([Change.upsert("gone", people[0])])
    for change in dice.sample(records, len(records)):
        other.apply([change])
    other.apply([Change.delete("gone")])
    assert by_members(other) == by_members(engine) != []


def test_an_emptied_store_has_no_relations():
    resolver = Resolver.learn(changes())
    assert resolver.relations() == []
