import logging

import pytest

from streamer.app.learning import learn_all
from streamer.domain.config import Config
from streamer.domain.records import Change, Record
from streamer.kafka.worker.match_loop import UnreadableTimes
from streamer.methods.temporal import decay
from streamer.methods.temporal.lists import listed
from streamer.methods.temporal.name_fields import name_fields
from streamer.queries.history import entity_history
from streamer.stages.jobs import Batch
from tests.support.temporal import AUTHORS, clusters, record, resolved, setup_for


@pytest.mark.parametrize("mark", ["|", " | ", ", "])
def test_a_list_of_people_reads_the_same_with_any_separator(mark):
    def outcome(mark):
        records = []
        for id, fields in AUTHORS:
            people = [f"Ann {name}" for name in fields["coauthors"].split(";") if name]
            records.append(Record(id, fields | {"coauthors": mark.join(people)}))
        setup = setup_for(records)
        engine = resolved(setup, records)
        return setup.model.sections, clusters(engine), entity_history(engine, "r3").fields

    assert outcome(mark) == outcome(";")


def test_a_surname_before_a_comma_is_no_list():
    assert listed("Voss, Mara Ann", people=True) == ["Voss, Mara Ann"]


def test_classes_parted_by_bars_are_a_list_and_a_title_is_not():
    records = [record(n, year=2000 + n, classes="G06F|H04L", title="A | B") for n in range(3)]
    section = setup_for(records, {"classes": "category", "title": "title"}).model.sections
    kinds = {a["name"]: a["kind"] for a in section["temporal"]["attributes"]}
    assert kinds == {"classes": "list", "title": "words"}


@pytest.mark.parametrize(
    ("own", "others"),
    [
        (["inventor_name"], ["assignee_name"]),
        (["inventor"], ["attorney_name", "co_inventor_name"]),
        (["inventor_name"], ["examiner_name_first", "examiner_name_last"]),
        (["inventor_name_first", "inventor_name_last"], ["agent_name_first", "agent_name_last"]),
        (["first_inventor_name"], []),
        (["attorney_name"], []),
    ],
)
def test_the_name_is_the_persons_own_and_not_another_partys(own, others):
    config = Config.parse({"fields": {name: {"type": "name"} for name in own + others}})
    assert sorted(name_fields(config, "year", ()).values()) == own


def test_a_value_that_flits_does_not_make_learning_quadratic(monkeypatch):
    distances, real = [], decay.span_distances

    def counted(lives, method):
        found = real(lives, method)
        distances.append(len(found[0]))
        return found

    monkeypatch.setattr(decay, "span_distances", counted)
    records = [
        record(n, name=f"Mara {'abcdefgh'[n % 8] * 5}", year=1700 + n // 8, rank=1 + n // 8 % 2)
        for n in range(2400)
    ]
    labels = {r.id: r.fields["name"] for r in records}
    setup_for(records, {"name": "name", "rank": "number"}, labels=labels, decay="deterministic")
    assert 0 < max(distances) <= 500_000


def test_learning_with_time_does_not_warn_of_weights_that_it_does_not_use():
    changes = [Change(*record) for record in AUTHORS]
    assert any(w.code == "few-duplicates" for w in learn_all(changes, Config()).warnings)
    assert not learn_all(changes, Config.parse({"temporal": {"time": "year"}})).warnings


def test_a_worker_counts_unreadable_times_without_quoting_them(caplog):
    times = UnreadableTimes("year")
    fine = [Change.upsert("1", {"year": "2004"}), Change.upsert("2", {"name": "Mara Voss"})]
    with caplog.at_level(logging.WARNING, "streamer"):
        times.note(Batch([*fine, Change(fine[0].record, None)]))
        for _ in range(5):
            times.note(Batch([Change.upsert("3", {"year": "soon"})]))
    assert [r.facts for r in caplog.records] == [{"field": "year", "so_far": n} for n in (1, 2, 4)]
    assert "soon" not in caplog.text


def test_a_father_and_a_son_at_one_firm_stay_apart():
    names = [
        "Walter Brannigan Sr.",
        "Brannigan Sr, Walter",
        "Walter Brannigan Jr",
        "Walter Brannigan II",
    ]
    records = [
        record(id=f"r{n}", name=name, affiliation="Alder Kites", year=str(2000 + n))
        for n, name in enumerate(names)
    ]
    setup = setup_for(records, {"name": "name", "affiliation": "company"})
    assert clusters(resolved(setup, records)) == {frozenset({"r0", "r1"}), frozenset({"r2", "r3"})}
