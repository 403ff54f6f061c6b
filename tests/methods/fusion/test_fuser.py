import json
from random import Random

import pytest

from benchmarks.fusion_sources import generate
from streamer.domain.errors import InputError
from streamer.formats.messages import to_json
from streamer.methods.fusion.explain import explain
from tests.support.fusion import claiming, cluster, fused, wrong


def test_pooled_spellings_outvote_the_commonest_one():
    entity = fused(claiming("7:10 pm", "19:10", "7:10 p.m.", "8:00 pm", "8:00 pm"))
    assert (entity.fields, wrong(entity)) == ({"x": "7:10 p.m."}, {"x": ["8:00 pm"]})
    message = entity.to_dict()
    assert message["evidence"]["x"][0]["sources"] == ["s0", "s1", "s2"]
    assert message["rejected"]["x"][0]["records"] == [
        {"source": "s3", "id": "3"},
        {"source": "s4", "id": "4"},
    ]


def test_an_accurate_source_outvotes_two_poor_ones():
    section = {"accuracy": {"s0": 0.97, "s1": 0.4, "s2": 0.4}}
    assert fused(claiming("red", "blue", "blue")).fields == {"x": "blue"}
    assert fused(claiming("red", "blue", "blue"), section).fields == {"x": "red"}
    section["field_accuracy"] = {"x": {"s0": 0.4}}
    assert fused(claiming("red", "blue", "blue"), section).fields == {"x": "blue"}


def test_copiers_share_a_vote():
    section = {"copying": [["s0", "s1", 0.9], ["s0", "s2", 0.9], ["s1", "s2", 0.9]]}
    entity = fused(claiming("red", "red", "red", "blue", "blue"), section)
    assert entity.fields == {"x": "blue"}
    assert "for copying" in explain(entity)[2]


def test_copiers_share_a_vote_on_the_spelling_too():
    section = {"copying": [["s0", "s1", 0.9], ["s0", "s2", 0.9], ["s1", "s2", 0.9]]}
    assert fused(claiming(*["Iceland"] * 3, *["Ireland"] * 2), section).fields == {"x": "Ireland"}


def test_a_source_has_one_vote_however_many_records_it_has():
    rows = [*[("a", {"x": "red"})] * 5, ("b", {"x": "blue"}), ("c", {"x": "blue"})]
    assert fused(cluster(*rows)).fields == {"x": "blue"}
    assert fused(cluster(*(("", fields) for _, fields in rows))).fields == {"x": "red"}


def test_near_numbers_support_each_other_and_a_rounding_is_not_wrong():
    assert fused(claiming("70", "71", "72", "300", "900")).fields == {"x": "71"}
    entity = fused(claiming("6.7M", "6.7M", "6,712,345", "9,100,000", "9,100,000"))
    assert (entity.fields, wrong(entity)) == ({"x": "6,712,345"}, {"x": ["9,100,000"]})


def test_one_finer_claim_does_not_outvote_a_number_that_may_be_exact():
    assert fused(claiming("45", "45", "45", "45.3")).fields == {"x": "45"}
    assert fused(claiming("26.4", "26.4", "26.4", "26.43", "26.43")).fields == {"x": "26.43"}


def test_the_same_words_in_another_order_lend_support():
    entity = fused(claiming("Mara Voss", "Mara Voss", "Voss Mara", *["Bartholomew Li"] * 2))
    assert entity.fields == {"x": "Mara Voss"}


def test_a_partial_list_supports_the_whole_and_a_list_stays_one():
    whole = ["Mara Voss", "Bo Li"]
    entity = fused(claiming(whole, whole, "Mara Voss", "Mara Voss", "Mara Voss"))
    assert (entity.fields, entity.row()["x"]) == ({"x": whole}, "Mara Voss;Bo Li")


def test_a_phone_is_pooled_by_its_digits_and_a_listed_placeholder_has_no_vote():
    fields = {"x": {"type": "phone", "placeholders": ["ask us"]}}
    claims = claiming("312-555-0141", "+1 (312) 555 0141", "312-555-0142", *["Ask us"] * 3)
    assert wrong(fused(claims, fields=fields)) == {"x": ["312-555-0142"]}


def test_confidence_rises_with_agreement_and_falls_with_dissent():
    def confidence(*values):
        return fused(claiming(*values)).to_dict()["evidence"]["x"][0]["confidence"]

    assert confidence("red") == 0.8
    assert confidence("red", "blue") < 0.5 < confidence("red", "red", "blue")
    assert confidence("red", "red", "blue") < confidence("red", "red") < 1


ROWS = cluster(
    ("web", {"x": "Acme", "seen": "2019"}),
    ("shop", {"x": "ACME", "seen": "2020-05-01"}),
    ("crm", {"x": "Zenith", "seen": "2024-01-31"}),
    ("erp", {"x": "Acme Holdings", "seen": "unknown"}),
    ("billing", {"x": "", "seen": "2025"}),
)


@pytest.mark.parametrize(
    ("rule", "value", "reason"),
    [
        ({}, "Acme", "most votes"),
        ({"rule": "newest", "by": "seen"}, "Zenith", "newest, with seen 2024-01-31"),
        ({"rule": "newest", "by": "absent"}, "Acme", "most votes"),
        ({"rule": "sources", "sources": ["billing", "crm", "web"]}, "Zenith", "crm is the first"),
        ({"rule": "sources", "sources": ["billing"]}, "Acme", "most votes"),
        ({"rule": "longest"}, "Acme Holdings", "longest"),
        ({"rule": "all"}, ["Acme", "Acme Holdings", "Zenith"], "all values"),
    ],
)
def test_the_config_can_set_a_fields_rule(rule, value, reason):
    entity = fused(ROWS, fusion={"fields": {"x": rule}})
    assert entity.fields["x"] == value
    assert any(line.startswith("x: ") and reason in line for line in explain(entity))
    assert ("x" in wrong(entity)) == (not rule)


def test_with_a_time_column_current_values_win_and_old_ones_are_not_wrong():
    entity = fused(ROWS, time="seen")
    assert (entity.fields, wrong(entity)) == ({"x": "Zenith", "seen": "2025"}, {})
    assert fused(ROWS, time="seen", fusion={"fields": {"x": {}}}).fields["x"] == "Acme"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "newest"}, 'add by = "COLUMN"'),
        ({"rule": "sources"}, "give both"),
        ({"by": "seen"}, "remove by"),
        ({"rule": "oldest"}, "'newest'"),
    ],
)
def test_a_rule_that_cannot_work_says_why(rule, message):
    with pytest.raises(InputError, match=message):
        fused(ROWS, fusion={"fields": {"x": rule}})


def test_the_order_of_records_leaves_no_trace():
    for records in generate(seed=0, entities=30)[0]:
        shuffled = Random(0).sample(records, len(records))
        assert to_json(fused(shuffled).to_dict()) == to_json(fused(records).to_dict())


@pytest.mark.parametrize("source", ["", "crm"])
def test_one_record_is_its_own_entity_without_its_blanks(source):
    entity = fused(cluster((source, {"b": " x ", "a": ["1", "2"], "c": "", "d": []})))
    assert entity.fields == {"a": ["1", "2"], "b": "x"}
    evidence = [{"confidence": 0.8, "sources": [source] if source else []}]
    assert entity.to_dict()["evidence"] == {"a": evidence, "b": evidence}
    assert json.loads(entity.evidence_cells()[0]) == {"a": 0.8, "b": 0.8}


@pytest.mark.parametrize("rules", [{}, {"y": {"rule": "longest"}}])
def test_a_huge_cluster_gives_a_small_message(rules):
    records = claiming(*(f"street {n}" for n in range(3000)), *["main street"] * 600)
    entity = fused(records, fusion={"fields": rules})
    assert entity.fields == {"x": "main street"}
    assert len(to_json(entity.to_dict())) < 20_000


def test_a_message_that_would_be_too_large_loses_its_longest_fields_and_says_so():
    rows = [("a", {f"f{n}": "é" * 100_000 + str(n), "name": "Acme"}) for n in range(8)]
    entity = fused(cluster(*rows))
    message = entity.to_dict()
    assert 700_000 < len(to_json(message)) < 900_000
    assert (message["truncated"], message["fields"]["name"]) == (True, "Acme")
    assert all(f"f{n}" in entity.row() for n in range(8))


@pytest.mark.parametrize(
    ("claims", "kept"),
    [
        (["312-555-0141", "773-201-8890"], ["312-555-0141", "773-201-8890"]),
        (["+1 312 555 0141", "312-555-0741"], "+1 312 555 0141"),
        (["312-555-0141;312-555-0142"], ["312-555-0141", "312-555-0142"]),
    ],
)
def test_a_unique_field_keeps_equally_backed_values_but_not_a_slip(claims, kept):
    tables = {"fields": {"x": {"type": "phone"}}, "fusion": {"unique": ["x"]}}
    assert fused(claiming(*claims), **tables).fields["x"] == kept


@pytest.mark.parametrize(
    "rule", [{"rule": "newest", "by": "seen"}, {"rule": "sources", "sources": ["c"]}]
)
def test_a_rule_picks_the_spelling_as_well_as_the_value(rule):
    rows = [(source, {"x": "Kristen", "seen": "2019"}) for source in "ab"]
    rows.append(("c", {"x": "Kristin", "seen": "2024"}))
    assert fused(cluster(*rows), fusion={"fields": {"x": rule}}).fields["x"] == "Kristin"
