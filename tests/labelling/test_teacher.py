"""What answers do to a model, and which questions come first."""

import json
import random
from itertools import combinations

import numpy as np
import pytest

from streamer.domain.accuracy import accuracy
from streamer.domain.config import Config
from streamer.domain.records import Change, Record, RecordId
from streamer.domain.weights import APART, CERTAIN
from streamer.labelling.held_out import Trial, held_out, precision_and_recall, worst_errors
from streamer.labelling.teacher import Known, Teacher
from streamer.matching.correction import Correction
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model
from streamer.matching.training.learn import Learned, learn
from tests.matching.resolving import config_of, people, resolve, weight, word

NAMED = config_of({"name": "company"})
BY_NAME = Model(prior=-6)


def named(**names):
    return [Record(RecordId("", id), {"name": name}) for id, name in names.items()]


def said(a, b, match):
    return RecordId("", a), RecordId("", b), match


def clusters(config, model, records):
    found = resolve([Change(*record) for record in records], Learned(config, model))
    return sorted(sorted(member.id for member in cluster) for cluster in found)


def taught(records, *answers, config=NAMED, **more):
    return Teacher(config, BY_NAME, records).corrected(Known(answers, **more))


def spellings(prefix, stem, count):
    """Names that all match each other, and differ in one short word."""
    dice = random.Random(prefix)
    return named(**{f"{prefix}{n}": f"{stem} {word(dice, 4)}" for n in range(count)})


def two_firms(count):
    return [
        *spellings("a", "Harbour Marine Diesel Repair Yard", count),
        *spellings("b", "Quayside Boat Engine Service Dock", count),
    ]


@pytest.fixture(scope="module")
def crowd():
    changes = people(300, {"a": 0.7, "b": 0.7, "c": 0.6, "d": 0.6}, copies=3)
    learned = learn(changes, Config())
    records = learned.sample.first(len(changes))
    return learned, records, Teacher(learned.config, learned.model, records)


def entity_of(id):
    return id.id.partition("-")[0]


def f1(learned, model, records):
    found = clusters(learned.config, model, records)
    pairs = [(n, id.partition("-")[0]) for n, cluster in enumerate(found) for id in cluster]
    return accuracy(pairs).pairwise.f1


def truthful(teacher, count):
    pairs = teacher.questions(Known(), (), count)
    return [(a.id, b.id, entity_of(a.id) == entity_of(b.id)) for a, b in pairs]


def test_no_answers_change_no_weight(crowd):
    learned, _, teacher = crowd
    matcher = Matcher(learned.config, teacher.corrected(Known()))
    assert (teacher.pool.weights(matcher) == teacher.pool.uncorrected).all()


def test_the_pool_clusters_as_the_engine_does(crowd):
    learned, records, teacher = crowd
    found = clusters(learned.config, learned.model, records)
    labels = teacher.pool.clusters(teacher.pool.uncorrected)
    nodes = teacher.pool.node_of
    both = [(n, labels[nodes[RecordId("", id)]]) for n, each in enumerate(found) for id in each]
    assert accuracy(both).pairwise.f1 > 0.97


def test_right_answers_help_in_any_order_and_a_few_wrong_ones_do_little_harm(crowd):
    learned, records, teacher = crowd
    before = f1(learned, learned.model, records)
    answers = truthful(teacher, 60)
    model = teacher.corrected(Known(answers))
    assert f1(learned, model, records) > before + 0.02
    assert model == teacher.corrected(Known([(b, a, match) for a, b, match in answers[::-1]]))
    wrong = [(a, b, not match) for a, b, match in answers[:5]]
    assert f1(learned, teacher.corrected(Known(wrong)), records) > before - 0.02


def test_weights_reach_pairs_that_nobody_was_asked_about(crowd):
    learned, _, teacher = crowd
    pairs = [(a, b) for a, b, _ in truthful(teacher, 100)]
    matches = []
    for match in (False, True):
        model = teacher.corrected(Known(decisions=[(a, b, match) for a, b in pairs]))
        assert not Correction.of(model).entities
        matches.append(teacher.pool.weights(Matcher(learned.config, model)).sum())
    assert matches[0] < teacher.pool.uncorrected.sum() < matches[1]


def test_a_corrected_score_is_symmetric_survives_json_and_is_explained(crowd):
    learned, records, teacher = crowd
    answers = truthful(teacher, 60)
    model = teacher.corrected(Known(answers))
    matcher = Matcher(learned.config, model)
    reread = Matcher(learned.config, Model.from_dict(json.loads(json.dumps(model.to_dict()))))
    by_id = {record.id: record for record in records}
    reasons = set()
    for a, b, _ in truthful(teacher, 120):
        a, b = by_id[a], by_id[b]
        assert weight(matcher, a, b) == weight(matcher, b, a) == weight(reread, a, b)
        rows = matcher.explain(a, b)
        bits = sum(row.weight for row in rows)
        expected = np.clip(1 / (1 + 2**-bits), 0, 128 / 129)
        assert min(weight(matcher, a, b) / CERTAIN, 128 / 129) == pytest.approx(expected, abs=1e-6)
        reasons |= {row.level for row in rows if row.field == "labels"}
    assert len(reasons) == 3


def test_a_yes_merges_whole_clusters_that_share_no_key():
    records = two_firms(4)
    assert len(clusters(NAMED, BY_NAME, records)) == 2
    assert len(clusters(NAMED, taught(records, said("a0", "b0", True)), records)) == 1


def test_a_no_splits_a_cluster_by_likeness():
    records = [
        *spellings("a", "Harbour Marine Diesel Engine Repair Yard Service Oldham Quay", 3),
        *spellings("b", "Harbour Marine Diesel Engine Repair Yard Service Bolton Quay", 3),
    ]
    assert len(clusters(NAMED, BY_NAME, records)) == 1
    model = taught(records, said("a0", "b0", False))
    assert clusters(NAMED, model, records) == [["a0", "a1", "a2"], ["b0", "b1", "b2"]]


def test_a_large_merge_needs_a_second_opinion():
    records = two_firms(12)
    one, second, against = said("a0", "b0", True), said("a1", "b1", True), said("a2", "b2", False)
    assert len(clusters(NAMED, taught(records, one), records)) == 2
    assert len(clusters(NAMED, taught(records, one, second), records)) == 1
    assert len(clusters(NAMED, taught(records, one, second, against), records)) == 2


def test_a_yes_overrules_a_contradiction_but_not_a_key():
    records = named(a="Harbour Holdings Fund 2", b="Harbour Holdings Fund 3")
    assert weight(Matcher(NAMED, BY_NAME), *records) == APART
    assert clusters(NAMED, taught(records, said("a", "b", True)), records) == [["a", "b"]]
    keyed = config_of({"name": "company"}, key="name")
    model = taught(records, said("a", "b", True), config=keyed)
    assert clusters(keyed, model, records) == [["a"], ["b"]]


def test_the_first_question_is_about_the_largest_clusters():
    """The two doubts are equally uncertain, and one has more records behind it."""
    names = {"a": "Alder Brook Mill", "b": "Alder Brook Forge"}
    names |= {"c": "Cedar Point Mill", "d": "Cedar Point Forge"}
    for large in ("ab", "cd"):
        copies = {f"{id}{n}": names[id] for id in large for n in range(5)}
        teacher = Teacher(NAMED, BY_NAME, named(**names, **copies))
        ((a, b),) = teacher.questions(Known(), (), 1)
        assert {a.id.id[0], b.id.id[0]} == set(large)


def test_no_pair_is_asked_twice(crowd):
    _, _, teacher = crowd
    answers = truthful(teacher, 30)
    passed = [(a, b) for a, b, _ in answers[20:]]
    again = teacher.questions(Known(answers[:20]), passed, 200)
    pairs = [{a.id, b.id} for a, b in again] + [{a, b} for a, b, _ in answers]
    assert len(again) == 200
    assert all(one != other for one, other in combinations(pairs, 2))


@pytest.mark.parametrize(
    "names", [{"a": "Alder"}, {"a": "Alder", "b": "Alder"}, {"a": "", "b": ""}]
)
def test_records_with_no_pairs_give_no_questions(names):
    teacher = Teacher(NAMED, BY_NAME, named(**names))
    assert teacher.questions(Known(), (), 5) == []
    model = teacher.corrected(Known([said("a", "b", False)], clusters={RecordId("", "a"): "1"}))
    assert clusters(NAMED, model, named(**names)) == clusters(NAMED, BY_NAME, named(**names))


def test_true_clusters_never_make_their_records_worse(crowd):
    learned, records, teacher = crowd
    model = teacher.corrected(Known(clusters={each.id: entity_of(each.id) for each in records}))
    assert f1(learned, model, records) >= f1(learned, learned.model, records)


def test_a_held_out_score_does_not_depend_on_its_own_answer(crowd):
    _, _, teacher = crowd
    (a, b, match), *rest = truthful(teacher, 40)
    scores = []
    for answer in (match, not match):
        trials = held_out(teacher, Known([(a, b, answer), *rest]))
        scores.append({frozenset((t.a.id, t.b.id)): t.probability for t in trials})
    assert scores[0][frozenset((a, b))] == scores[1][frozenset((a, b))]
    assert scores[0] != scores[1]


def test_precision_recall_and_errors_follow_the_threshold():
    a, b = named(a="", b="")
    trials = [Trial(a, b, *each) for each in ((True, 0.9), (False, 0.6), (True, 0.1), (False, 0))]
    assert precision_and_recall(trials, 0.5) == (0.5, 0.5)
    assert precision_and_recall(trials, 0.7) == (1, 0.5)
    assert precision_and_recall(trials, 0.95) == (None, 0)
    assert worst_errors(trials, 0.5) == [trials[2], trials[1]]
