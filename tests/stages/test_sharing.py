"""Values that too many entities share stop counting, and count again when few do."""

import random
from functools import cache
from itertools import product

import pytest

from streamer import Change, Clusters, RecordId
from streamer.app.deciding import counting, ignoring
from streamer.domain.config import Config
from streamer.domain.decisions import Decision
from streamer.domain.records import Record
from streamer.matching.correction import Correction
from streamer.matching.corrector import fingerprint
from streamer.matching.training.learn import learn
from streamer.queries.explain import explain_pair
from streamer.queries.match import best_matches
from streamer.queries.overshared import Overshared
from streamer.queries.relations.network import network_of
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch
from streamer.stages.match import backlog, holders
from streamer.stages.reader import Reader
from streamer.state import tables
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from streamer.synthetic.sample import Sample
from streamer.synthetic.slips import spoil
from streamer.synthetic.words import FEMALE, MALE, NICKNAMES, SURNAMES
from tests.support.commands import partition
from tests.support.people import MARA

SHOP = {"phone": "212-867-4410", "email": "till@cornershop.example"}
SHELTER = {"street": "48 Quarry Lane", "city": "Dunmore", "postcode": "18512"}
# Nothing but the shop's values says that these two are one person.
PAIR = [
    Change.upsert("a", {"first_name": "James", "last_name": "Smith", **SHOP}),
    Change.upsert("b", {"first_name": "J", "last_name": "Smith", **SHOP}),
]
TABLES = (tables.HOLDERS, tables.HOLDER_PAGES, tables.OVERSHARED)


@cache
def setup():
    learned = learn(list(Sample(2000, changes=0, deletes=0)), Config())
    return Setup(learned.config, learned.model)


def engine_with(changes=(), store=None):
    engine = Engine(store or MemoryStore(), setup())
    engine.apply(list(changes))
    return engine


def strangers(count, shared=SHOP):
    """People with common names, each born on another day."""
    dice = random.Random(0)
    names = dice.sample(list(product([*FEMALE[:15], *MALE[:15]], SURNAMES[1:31])), count)
    return [
        Change.upsert(
            f"s{n}",
            {"first_name": first, "last_name": last, **shared}
            | {"dob": f"{1940 + n % 61}-{1 + n % 12:02}-{1 + n % 28:02}"},
        )
        for n, (first, last) in enumerate(names)
    ]


def deletes(changes):
    return [Change(change.record, None) for change in changes]


def clusters(engine):
    return {cluster: set(members) for cluster, members in Reader(engine.store).clusters()}


def together(engine):
    one, other = Reader(engine.store).clusters_of([change.record for change in PAIR])
    return one == other


def listed(engine):
    values = Overshared(engine.store, engine.scorer.matcher).most_held()
    return {value.field: (value.value, value.records) for value in values}


def decide(engine, decision):
    return engine.process(Batch(decisions=[decision]))


@pytest.mark.parametrize("first", [True, False])
def test_strangers_who_share_a_phone_and_an_email_stay_apart(new_store, first):
    others = list(Sample(200, changes=0, deletes=0))
    crowd = strangers(300)
    changes = crowd + others if first else others + crowd
    engine = engine_with(store=new_store())
    for start in range(0, len(changes), 17):
        engine.apply(changes[start : start + 17])
    assert len(set(Reader(engine.store).clusters_of([one.record for one in crowd]))) >= 294
    assert listed(engine) == {"phone": ("2128674410", 300), "email": (SHOP["email"], 300)}


def test_a_pair_parts_while_strangers_share_its_values_and_events_say_why(new_store):
    engine = engine_with(PAIR, new_store())
    before = clusters(engine)
    assert together(engine)
    events = engine.apply(strangers(300))
    assert not together(engine)
    causes = {cause for one in events if one.type == "split" for cause in one.cause.decisions}
    assert causes and causes <= {"overshared:phone", "overshared:email"}
    engine.apply(deletes(strangers(300)))
    assert clusters(engine) == before
    engine.apply(deletes(PAIR))
    assert not any(any(engine.store.scan(table)) for table in TABLES)


def test_an_address_stops_counting_whole():
    engine = engine_with(strangers(80, SHELTER))
    assert listed(engine) == {"street": ("48 quarry lane dunmore 18512", 80)}
    evidence = explain_pair(engine, "s1", "s2").evidence
    assert not any(row.weight for row in evidence if row.field.startswith(tuple(SHELTER)))


def test_one_street_address_in_many_towns_is_many_addresses():
    crowd = strangers(80, {"street": "1 Main St"})
    moved = [Change(c.record, c.fields | {"postcode": f"{18000 + n}"}) for n, c in enumerate(crowd)]
    assert listed(engine_with(moved)) == {}


def test_the_other_values_of_a_list_go_on_counting():
    own = {"phone": [SHOP["phone"], "415-867-0142"]}
    pair = [Change.upsert(change.record.id, change.fields | own) for change in PAIR]
    levels = [
        row.level
        for row in explain_pair(engine_with(pair + strangers(40)), "a", "b").evidence
        if row.field == "phone"
    ]
    assert levels == ["exact", "shared by 41 people, so not counted"]


def test_many_records_of_one_person_or_of_a_family_are_not_a_crowd():
    dice = random.Random(0)
    for given, count in ((["Mara"], 1500), (sorted(NICKNAMES)[::5][:8], 400)):
        changes = []
        for n in range(count):
            first = dice.choice(given)
            written = dice.choice([first, first, NICKNAMES.get(first, first), first[0]])
            fields = MARA | SHELTER | {"first_name": written, "phone": "415-967-0142"}
            spoil(fields, dice, 1)
            changes.append(Change.upsert(n, fields))
        assert listed(engine_with(changes)) == {}


def test_explain_says_how_many_share_a_value():
    explained = explain_pair(engine_with(strangers(300)), "s1", "s2")
    rows = [(row.level, row.weight) for row in explained.evidence if row.field == "phone"]
    assert rows == [("shared by 300 people, so not counted", 0)]


def test_an_over_shared_value_is_no_ground_for_a_relation():
    relations = network_of(engine_with(PAIR + strangers(40))).all()
    assert not any(SHOP.keys() & relation.fields for relation in relations)
    few = network_of(engine_with(strangers(3))).all()
    assert [relation.fields for relation in few if relation.kind == "shared"] == [
        ("email", "phone")
    ] * 3


def fewest_that_are_too_many():
    engine = engine_with(PAIR)
    for count, stranger in enumerate(strangers(100), 1):
        engine.apply([stranger])
        if listed(engine):
            return strangers(100)[:count]
    raise AssertionError("a hundred strangers are too many")


def test_match_answers_for_the_record_that_would_cross_the_bound():
    *crowd, _ = fewest_that_are_too_many()
    # She has changed her surname, so she is one name more, and matches a record that would move.
    maiden = Change(crowd[0].record, crowd[0].fields | SHELTER)
    married = maiden.fields | {"last_name": "Quigley"}
    (found, *_) = best_matches(engine_with([*PAIR, *crowd, maiden]), married)
    assert found.record == maiden.record
    assert any("not counted" in row.level for row in found.evidence)


def test_a_value_that_hovers_at_the_bound_moves_only_its_few_holders():
    *crowd, last = fewest_that_are_too_many()
    engine = engine_with([*PAIR, *crowd, *Sample(300)])
    for change in (last, *deletes([last])) * 2:
        job, _ = engine.match.index(Batch([change]))
        assert len(job.moves) == len(crowd) + 3 < 30
    job, _ = engine.match.index(Batch([last, *deletes([last])] * 50))
    assert job.moves == []


def test_a_value_can_be_marked_as_always_counting():
    engine = engine_with(PAIR + strangers(40))
    marks = [counting(engine, field, value.upper()) for field, value in SHOP.items()]
    decide(engine, marks[0])
    assert set(listed(engine)) == {"email"}
    decide(engine, marks[1])
    assert together(engine)
    assert explain_pair(engine, "a", "b").decisions == marks
    for mark in marks:
        decide(engine, Decision("withdraw", withdraws=mark.id))
    assert not together(engine)


def test_answers_and_rules_still_hold_for_the_holders_of_an_over_shared_value():
    matcher = engine_with().scorer.matcher
    prepared = matcher.prepare(matcher.clean([Record(one.record, one.fields) for one in PAIR]))
    answers = Correction(entities=[[f"{fingerprint(one):016x}" for one in prepared]])
    rule = {"rules": [{"together_on": ["phone", "last_name"]}]}
    for other in (
        Setup(setup().config, answers.added_to(setup().model)),
        Setup(setup().config.changed(rule), setup().model),
    ):
        engine = Engine(MemoryStore(), other)
        engine.apply(PAIR)
        engine.apply(strangers(40))
        assert "phone" in listed(engine)
        assert together(engine)


def test_ignoring_a_phone_or_an_email_reads_only_its_holders():
    class Unscanned(MemoryStore):
        def scan(self, table):
            assert table != tables.RECORDS
            return super().scan(table)

    engine = engine_with(PAIR, Unscanned())
    for field, value in SHOP.items():
        decide(engine, ignoring(engine, field, value))
    assert not together(engine)


def test_ignoring_reaches_a_value_late_in_a_long_list():
    phones = [f"212-867-44{n}{n}" for n in range(1, 10)]
    changes = [Change.upsert("a", MARA | {"phone": phones})]
    stepwise = engine_with(changes)
    decisions = [ignoring(stepwise, "phone", phone) for phone in (phones[0], phones[-1])]
    for decision in decisions:
        decide(stepwise, decision)
    fresh = engine_with()
    fresh.process(Batch(changes, decisions=decisions))
    assert profiles(stepwise) == profiles(fresh)


def profiles(engine):
    return sorted(row for page in engine.store.scan(tables.PROFILES) for _, row in page)


def random_batch(dice, crowd, tide):
    """Records mostly take the shared values while the tide comes in, and then mostly lose them."""
    changes = []
    for id in dice.sample(range(len(crowd)), dice.choice([1, 3, 40, 70])):
        fields = dict(dice.choice([crowd[id], crowd[id], dice.choice(crowd)]).fields)
        for shared in (SHELTER, *({field: value} for field, value in SHOP.items())):
            fields |= shared if dice.random() < tide else {}
        changes.append(Change(RecordId("", str(id)), fields if dice.random() < 0.9 else None))
    return changes


def test_any_history_across_the_bound_ends_as_a_from_scratch_run(new_store, monkeypatch):
    monkeypatch.setattr(holders, "SAMPLE_SIZE", 70)
    monkeypatch.setattr(holders, "_PAGE_SIZE", 6)
    monkeypatch.setattr(backlog, "_RECORDS_PER_JOB", 15)
    dice = random.Random(1)
    crowd = strangers(100, {})
    engine = engine_with(store=new_store())
    folded, live, decisions, verdicts = Clusters(), {}, [], []
    for step, tide in enumerate(([1] * 7 + [0] * 7) * 2):
        changes = random_batch(dice, crowd, tide or 0.05)
        made = []
        if step in (4, 18):
            made = [dice.choice([counting, ignoring])(engine, "email", SHOP["email"])]
        elif step in (6, 22):
            made = [Decision("withdraw", withdraws=decisions[-1].id)]
        folded.apply(engine.process(Batch(changes, decisions=made)))
        live.update({change.record: change for change in changes})
        decisions += made
        fresh = engine_with()
        fresh.process(Batch(list(live.values()), decisions=decisions))
        assert dict(folded) == clusters(engine)
        assert partition(clusters(engine)) == partition(clusters(fresh))
        assert profiles(engine) == profiles(fresh)
        assert listed(engine) == listed(fresh)
        verdicts.append(set(listed(engine)))
    for field in ("phone", "street"):
        assert "01" in (seen := "".join(str(int(field in one)) for one in verdicts))
        assert "10" in seen
    engine.apply(deletes(live.values()))
    assert not any(any(engine.store.scan(table)) for table in TABLES)
