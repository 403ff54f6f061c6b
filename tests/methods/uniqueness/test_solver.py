"""Linkage under uniqueness constraints, through the real engine."""

from random import Random

import pytest

from streamer.app.learning import learn_all
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from tests.support.fusion import EXAMPLE

COLUMNS = ("name", "phone", "address", "category")
MICROSOFT = [tuple(record.values())[1:] for record in EXAMPLE["records"]]


def changes_of(rows):
    return [
        Change.upsert(id, dict(zip(COLUMNS, values, strict=False)), source=source)
        for id, (source, *values) in enumerate(rows)
    ]


def setup_for(changes, **settings):
    config = Config().changed({"fusion.unique": ["phone", "address"], **settings})
    learned = learn_all(changes, config)
    return Setup(learned.config, learned.model)


def clusters(setup, changes, batch=1000):
    engine = Engine(MemoryStore(), setup)
    for start in range(0, len(changes), batch):
        engine.apply(changes[start : start + batch])
    return sorted(sorted(int(r.id) for r in ids) for _, ids in Reader(engine.store).clusters())


def resolved(rows, **settings):
    changes = changes_of(rows)
    return clusters(setup_for(changes, **settings), changes)


def businesses(rows):
    return sorted(
        [id for id, row in enumerate(rows) if row[1].startswith("Macro") == macro]
        for macro in (False, True)
    )


def test_a_record_with_another_businesss_phone_and_address_follows_its_name():
    assert resolved(MICROSOFT) == businesses(MICROSOFT)


def test_records_with_no_source_are_each_a_witness():
    assert resolved([("", *values) for _, *values in MICROSOFT]) == businesses(MICROSOFT)


@pytest.mark.parametrize("seed", range(4))
def test_order_batches_and_deleted_records_leave_no_trace(seed):
    random, changes = Random(seed), changes_of(MICROSOFT)
    setup = setup_for(changes)
    columns = list(zip(*MICROSOFT, strict=True))
    noise = changes_of([*MICROSOFT, *(map(random.choice, columns) for _ in range(12))])[23:]
    kept, passing = noise[:6], noise[6:]
    history = random.sample(changes + noise, 35) + [Change(one.record, None) for one in passing]
    assert clusters(setup, history, batch=seed + 1) == clusters(setup, changes + kept)


def test_one_name_may_stand_for_several_businesses():
    north, south = ("312-555-0141", "14 Alder Road"), ("773-201-8890", "950 Quarry Street")
    rows = [(source, "Corner Bakery", *place) for place in (north, south) for source in "abc"]
    assert resolved(rows) == [[0, 1, 2], [3, 4, 5]]


def test_one_differing_value_does_not_split_a_business():
    rows = [(source, "Corner Bakery", "312-555-0141", "14 Alder Road") for source in "abc"]
    assert resolved([*rows, ("d", "Corner Bakery", "773-201-8890", "")]) == [[0, 1, 2, 3]]


def test_a_column_that_is_not_unique_helps_to_tell_namesakes_apart():
    rows = [("a", "The Rose", "312-555-0141", "", "florist"), ("b", "The Rose", "773-201-8890", "")]
    types = {"fields": {"name": {"type": "company"}, "category": {"type": "category"}}}
    assert resolved([rows[0], (*rows[1], "florist")], **types) == [[0, 1]]
    assert resolved([rows[0], (*rows[1], "pub")], **types) == [[0], [1]]


def test_businesses_that_share_an_address_stay_apart():
    tenants = [("Harbor Dental", "312-555-0141"), ("Quill Tax Advice", "773-201-8890")]
    rows = [(source, *tenant, "14 Alder Road") for tenant in tenants for source in "abc"]
    assert resolved(rows) == [[0, 1, 2], [3, 4, 5]]


def test_a_record_with_no_name_follows_its_values_and_a_blank_one_stays_alone():
    rows = [*MICROSOFT, ("S11", "", "xxx-9400", ""), ("S11", "", "", ""), ("S12", "", "", "")]
    microsoft, macrosoft = businesses(MICROSOFT)
    assert resolved(rows) == [[*microsoft, 23], macrosoft, [24], [25]]


def test_one_per_source_still_binds():
    found = resolved(MICROSOFT, **{"matching.one_per_source": True})
    assert all(len({MICROSOFT[id][0] for id in ids}) == len(ids) for ids in found)
    assert max(map(len, found)) >= 8


def test_a_chains_name_does_not_gather_its_branches_into_one_component():
    random = Random(0)
    rows = [
        ("a", "Corner Bakery", str(random.randrange(2 * 10**9, 10**10)), f"{n}7 {street} Road")
        for n, street in enumerate(["Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel"] * 2, 1)
    ]
    assert len(resolved(rows, **{"clustering.exact_limit": 5})) == len(rows)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fusion.unique": ["fone"]}, "no record has the column 'fone'.*phone"),
        ({"fusion.unique": ["name", "phone", "address"]}, "names every column"),
        ({"fusion.identifier": ["phone"]}, "name phone twice"),
        ({"matching.key": "name"}, "--key and --unique"),
    ],
)
def test_settings_that_cannot_work_say_why(settings, message):
    with pytest.raises(InputError, match=message):
        resolved(MICROSOFT, **settings)
