import json
import random
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest

from streamer.app import deciding
from streamer.domain.accuracy import accuracy
from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.records import Change, Record, RecordId
from streamer.matching.model import Model
from streamer.methods.temporal import adjusted, decay, late
from streamer.methods.temporal.method import Temporal
from streamer.methods.temporal.pooled import pooled
from streamer.stages.reader import Reader
from streamer.synthetic.sample import Sample
from tests.support.temporal import (
    AUTHOR_TYPES,
    AUTHORS,
    PAPER,
    as_sets,
    clusters,
    record,
    resolved,
    setup_for,
    timeline,
)

PEOPLE = as_sets(PAPER["entities"].values())
BINDINGS = [
    {"binding": "pooled"},
    {"binding": "none"},
    {"binding": "early"},
    {"binding": "late", "deletion": "top-k"},
    {"binding": "adjusted", "deletion": "gap"},
    {"binding": "adjusted", "start": "early", "similarity": "average"},
    {"binding": "probabilistic"},
]
TYPES = {
    "inventors": {"name": "name", "city": "place", "state": "place", "employer": "company"}
    | {"coinventors": "names", "title": "title"},
    "residents": {"first_name": "given_name", "last_name": "surname", "dob": "birth_date"}
    | {"email": "email", "phone": "phone", "street": "address", "employer": "company"},
}
each_binding = pytest.mark.parametrize("settings", BINDINGS, ids=lambda s: "-".join(s.values()))


@cache
def sample(kind, size):
    made = Sample(size, kind, duplicates=0.8, changes=0, deletes=0)
    return [Record(change.record, change.fields) for change in made], dict(made.truth())


def f1(engine, truth):
    return accuracy((c, truth[r.id]) for r, c in Reader(engine.store).assigned()).pairwise.f1


def career(prefix, years, name="Mara Voss", **fields):
    return [record(f"{prefix}{year}", name=name, year=year, **fields) for year in years]


def test_the_papers_twelve_records_are_three_people():
    assert clusters(resolved(setup_for(AUTHORS), AUTHORS)) == PEOPLE


@each_binding
def test_arrival_order_batch_size_and_deleted_records_leave_no_trace(settings):
    records, _ = sample("inventors", 200)
    records = [Record(r.id, r.fields | {"date": r.fields["date"][:4]}) for r in records]
    setup = setup_for(records, TYPES["inventors"], "date", **settings)
    passing = [Record(RecordId("", f"x{r.id}"), r.fields | {"date": "2001"}) for r in records[:30]]
    shuffled = random.Random(1).sample(records + passing, len(records + passing))
    expected = clusters(resolved(setup, records))
    assert 20 < len(expected) < 150
    assert (
        clusters(resolved(setup, shuffled + [Change(r.id, None) for r in passing], 37)) == expected
    )


@pytest.mark.parametrize(("kind", "least"), [("inventors", 0.85), ("residents", 0.88)])
def test_people_who_change_are_followed_without_labels(kind, least):
    records, truth = sample(kind, 1000)
    assert f1(resolved(setup_for(records, TYPES[kind], "date"), records), truth) > least


@pytest.mark.parametrize("labelled", [False, True])
def test_learning_recovers_how_often_people_change_employer(labelled):
    records, truth = sample("residents", 1000)
    setup = setup_for(records, TYPES["residents"], "date", truth if labelled else None)
    section = setup.model.sections["temporal"]
    curves = {attribute["name"]: attribute["disagreement"] for attribute in section["attributes"]}
    # Jobs last six years on average, and mailboxes twelve.
    assert curves["employer"][6] == pytest.approx(1 - np.exp(-1), abs=0.15)
    assert curves["last_name"][6] < curves["email"][6] < curves["employer"][6]
    assert (curves["dob"], section["labelled"]) == ([0], labelled)


@pytest.mark.parametrize("how", ["deterministic", "single-count", "probabilistic"])
def test_curves_are_chances_that_never_fall(how):
    rng = random.Random(how)
    for _ in range(50):
        seen = [[(rng.randrange(15), rng.choice("abcd")) for _ in range(5)] for _ in range(6)]
        lives = list(map(decay.life_spans, seen))
        for curve in (decay.disagreement_decay(lives, how), decay.agreement_decay(lives, how)):
            assert curve == sorted(curve) and curve[0] >= 0 and 0 < curve[-1] <= 1 + 1e-9


@pytest.mark.parametrize(("second_starts", "people"), [(1990, 2), (2000, 1)])
def test_two_groups_are_a_move_if_in_turn_and_two_people_if_side_by_side(second_starts, people):
    line = timeline(career("a", range(1990, 2000)) + career("b", np.arange(10) + second_starts))
    first = line.order < 10
    line.weights = np.where(first[:, None] == first, 999_900, 400_000)
    assert len(set(pooled(line))) == people


def test_a_name_alone_links_over_a_few_years_and_not_over_decades():
    records = career("r", [1950, 2000, 2003])
    assert clusters(resolved(setup_for(records), records)) == as_sets(
        [["r1950"], ["r2000", "r2003"]]
    )


def test_a_new_surname_needs_something_personal_and_colleagues_stay_apart():
    types = {"name": "name", "dob": "birth_date", "email": "email", "firm": "company"}
    own = {"dob": "1970-02-03", "email": "mv70@example.org", "firm": "Harbor Labs"}
    records = [
        record(1, name="Mara Voss", year=1995, **own),
        record(2, name="Mara Lindqvist", year=2003, **own),
        record(3, name="Mara Okafor", year=1995, firm="Harbor Labs"),
        record(4, name="Ilya Voss", year=1995, firm="Harbor Labs"),
    ]
    assert clusters(resolved(setup_for(records, types), records)) == as_sets(["12", "3", "4"])


def test_a_record_with_no_middle_name_does_not_join_two_that_differ():
    names = ["John A. Smith", "John Smith", "John B. Smith"]
    records = [
        one
        for prefix, name in zip("anb", names, strict=True)
        for one in career(
            prefix, [2000, 2001][: 1 + (prefix != "n")], name, affiliation="Harbor Labs"
        )
    ]
    found = clusters(resolved(setup_for(records), records))
    assert {frozenset(id[0] for id in ids) - {"n"} for ids in found} == as_sets("ab")


@each_binding
def test_records_with_no_time_or_an_unreadable_one_are_linked_without_decay(settings):
    records = career("r", [2000, 2001, "", "soon"], affiliation="Harbor Labs", coauthors="Al Ng")
    records = [
        Record(r.id, r.fields | {"coauthors": f"Al Ng;Bo Day{'s' * n}"})
        for n, r in enumerate(records)
    ]
    setup = setup_for(records, **settings)
    engine = resolved(setup, records)
    assert len(clusters(engine)) == 1
    assert engine.scorer.matcher.explain(records[0], records[2])[3].level == "no time, so no decay"


@each_binding
def test_decisions_bind(settings):
    engine = resolved(setup_for(AUTHORS, **settings), AUTHORS)
    for a, b, same in (("r2", "r3", False), ("r1", "r12", True)):
        decision = deciding.signed(deciding.about_pair(engine.store, a, b, same), "test", "")
        deciding.decide(engine, decision, False)
        assert any({a, b} <= ids for ids in clusters(engine)) == same


@each_binding
def test_a_trusted_key_decides_alone(settings):
    keys = {"r1": "A1", "r12": "A1", "r2": "B2", "r3": "C3"}
    records = [Record(r.id, r.fields | {"orcid": keys.get(r.id.id, "")}) for r in AUTHORS]
    types = AUTHOR_TYPES | {"orcid": "identifier"}
    found = clusters(
        resolved(setup_for(records, types, matching={"key": "orcid"}, **settings), records)
    )
    assert any({"r1", "r12"} <= ids for ids in found)
    assert all(len({keys[id] for id in ids if id in keys}) <= 1 for ids in found)


@pytest.mark.parametrize("similarity", ["odds", "average"])
def test_explain_says_how_likely_a_change_is_and_adds_up_to_the_score(similarity):
    matcher = resolved(setup_for(AUTHORS, similarity=similarity), []).scorer.matcher
    rows = {row.field: row for row in matcher.explain(AUTHORS[1], AUTHORS[4])}
    chance = matcher.knowledge.attributes[1].disagreement[5]
    assert rows["affiliation"].level == f"different; a change within 5 years is {chance:.0%} likely"
    assert rows["year"].level == "5 years apart"
    weight = matcher.score(matcher.prepare(matcher.clean(AUTHORS)), np.array([1]), np.array([4]))[0]
    assert 1 / (1 + 2 ** -sum(r.weight for r in rows.values())) == pytest.approx(
        weight / 1e6, abs=1e-5
    )


def test_a_score_is_symmetric_and_the_same_in_any_company():
    line = timeline(sample("residents", 1000)[0][:60], types=TYPES["residents"], time="date")
    assert (line.weights == line.weights.T).all()
    for a, b in np.argwhere(line.weights > 100).tolist():
        pair = [line.profiles[a], line.profiles[b]]
        assert line.matcher.score(pair, np.array([0]), np.array([1])) == line.weights[a, b]


@pytest.mark.parametrize(
    ("deletion", "kept"), [("none", 5), ("threshold", 4), ("gap", 3), ("top-k", 2)]
)
def test_each_edge_deletion_keeps_the_strongest(deletion, kept):
    similarity = np.array([0.3, 0.9, 0.6, 0.95, 0.88])
    found = late.edge_deletion(TemporalConfig(deletion=deletion), 0.5)(similarity)
    assert sorted(found[found > 0]) == sorted(similarity)[-kept:]


def test_a_probable_period_weighs_each_record_by_the_chance_that_it_is_the_end():
    early, last = adjusted.period(np.array([2000, 2010, np.nan]), np.array([[0.5], [0.5], [1]]))
    assert [*early, *last] == pytest.approx([2000 + 10 / 3, 2010 - 10 / 3])


def test_data_over_a_few_months_gets_curves_in_days():
    records = career("r", [f"2020-0{month}-01" for month in (1, 2, 3)])
    assert setup_for(records).model.sections["temporal"]["unit"] == pytest.approx(1 / 365.25)


@pytest.mark.parametrize("types", [{}, {"affiliation": "company"}, {"name": "name"}])
@pytest.mark.parametrize("count", [0, 1, 12])
def test_any_fields_and_any_number_of_records_can_be_learned_from(types, count):
    setup = setup_for(AUTHORS[:count], types)
    json.dumps(setup.model.to_dict(), allow_nan=False)
    found = clusters(resolved(setup, AUTHORS))
    assert any({"r2", "r3"} <= ids for ids in found) == bool(types)


def test_without_decay_namesakes_are_still_told_apart():
    records, truth = sample("inventors", 1000)
    setup = setup_for(records, TYPES["inventors"], "date", decay="none")
    engine = resolved(setup, records)
    assert f1(engine, truth) > 0.85
    rows = engine.scorer.matcher.explain(*records[2:4])
    assert [row.weight for row in rows if row.field == "date"] == [0]


def test_each_attribute_has_a_chart():
    setup = setup_for(AUTHORS)
    charts = dict(Temporal().charts(setup.config.temporal, setup.model.sections["temporal"]))
    lines = {
        title: len(ElementTree.fromstring(svg).findall("{*}polyline"))
        for title, svg in charts.items()
    }
    assert lines == {"Decay of name": 2, "Decay of affiliation": 2, "Decay of coauthors": 1}


@pytest.mark.parametrize(
    "types", [{"author": "names"}, {"author": "text"}, {"name_first": "name", "name_last": "text"}]
)
def test_a_name_is_found_under_a_loose_type(types):
    records = []
    for id, fields in AUTHORS:
        first, _, last = fields["name"].rpartition(" ")
        records.append(
            Record(id, fields | {"author": fields["name"], "name_first": first, "name_last": last})
        )
    setup = setup_for(records, types | {"affiliation": "text", "coauthors": "names"})
    assert set(setup.model.sections["temporal"]["name_fields"].values()) == set(types)
    assert clusters(resolved(setup, records)) == PEOPLE


def test_a_field_edited_after_learning_takes_its_new_types_defaults():
    setup = setup_for(AUTHORS)
    config = setup.config.changed(
        {"fields.affiliation.type": "ignore", "fields.town.type": "place"}
    )
    matcher = Temporal().matcher(config.temporal, setup.model.sections["temporal"], config, Model())
    assert [a.name for a in matcher.knowledge.attributes] == ["name", "coauthors", "town"]
