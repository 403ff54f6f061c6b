import pytest

from streamer import Cause, Change, Decision, InputError, RecordId
from streamer.app.deciding import listed
from streamer.stages.jobs import Batch, Job
from streamer.stages.reader import Reader
from tests.support.matchers import FunctionMatcher, engine_with, graph_matcher

TRIANGLE = [("a", "b", 0.9), ("b", "c", 0.8), ("a", "c", 0.7)]


def ids(names):
    return tuple(RecordId("", name) for name in names)


def link(names):
    return Decision("link", ids(names), id=f"link-{names}")


def unlink(names):
    return Decision("unlink", ids(names), id=f"unlink-{names}")


def withdraw(id):
    return Decision("withdraw", withdraws=id, id=f"undo-{id}")


def upserts(names):
    return [Change.upsert(name, {"v": name}) for name in names]


def after(engine, *decisions, changes=()):
    engine.process(Batch(changes, decisions=decisions))
    clusters = Reader(engine.store).clusters()
    return " ".join(sorted("".join(sorted(m.id for m in members)) for _, members in clusters))


def refusals(engine, *decisions):
    job, _ = engine.match.index(Batch(decisions=decisions))
    engine.drain()
    assert Job.unpack(job.pack()).decisions == list(decisions)
    return dict(Job.unpack(job.pack()).refused)


def test_an_unlink_holds_through_a_third_record_until_it_is_withdrawn():
    engine = engine_with(graph_matcher(TRIANGLE))
    assert after(engine, unlink("ab"), changes=upserts("abc")) == "a bc"
    assert after(engine, withdraw("unlink-ab")) == "abc"


def test_links_chain_through_an_absent_record_and_carry_unlinks_along():
    engine = engine_with(graph_matcher([("c", "d", 0.99)]))
    assert after(engine, link("ab"), link("bc"), changes=upserts("acd")) == "acd"
    assert after(engine, changes=[Change.delete("a")]) == "cd"
    assert after(engine, unlink("ad")) == "c d"


def test_a_dormant_decision_emits_nothing_and_wakes_with_its_record():
    engine = engine_with(graph_matcher(TRIANGLE))
    engine.apply(upserts("abc"))
    assert engine.process(Batch(decisions=[link("az")])) == []
    assert after(engine, changes=upserts("yz")) == "abcz y"


@pytest.mark.parametrize("exact_limit", [2, 500])
@pytest.mark.parametrize("algorithm", ["connected", "iterative", "greedy", "closure"])
def test_a_link_joins_both_clusters_and_its_withdrawal_parts_them(algorithm, exact_limit):
    matcher = FunctionMatcher(lambda a, b: 0.95 if a.isupper() == b.isupper() else 0.01)
    engine = engine_with(
        matcher, clustering__algorithm=algorithm, clustering__exact_limit=exact_limit
    )
    assert after(engine, changes=upserts("ABCDEabcdef")) == "ABCDE abcdef"
    assert after(engine, link("Aa")) == "ABCDEabcdef"
    assert after(engine, withdraw("link-Aa")) == "ABCDE abcdef"
    assert after(engine, link("Bb"), unlink("Cc")) in ("ABCDEabdef c", "ABDEabcdef C")


def test_confirming_a_match_does_not_join_everything_that_resembles_it():
    vague = [(v, other, 0.6) for v in "uv" for other in "abcxyz"] + [("u", "v", 0.9)]
    tight = [(a, b, 0.99) for a, b in ["ab", "ac", "bc", "xy", "xz", "yz"]]
    engine = engine_with(graph_matcher(vague + tight))
    assert after(engine, link("uv"), changes=upserts("abcuvxyz")) in ("abcuv xyz", "abc uvxyz")


def test_detaching_one_of_many_copies_leaves_the_rest_costing_as_one():
    engine = engine_with(FunctionMatcher(lambda a, b: 0.99))
    copies = [Change.upsert(id, {"v": "same"}) for id in range(900)]
    engine.apply(copies)
    first, *rest = (copy.record for copy in copies)
    events = engine.process(Batch(decisions=[Decision("detach", (first,), tuple(rest))]))
    assert [(event.cluster, event.size) for event in events] == [("c1", 899), ("c2", 1)]
    assert Reader(engine.store).cluster_state().marked == 2


def test_an_unlink_holds_in_a_cluster_too_large_to_be_judged_in_full():
    engine = engine_with(FunctionMatcher(lambda a, b: 0.99), clustering__exact_limit=20)
    engine.apply(upserts(map(str, range(300))))
    engine.process(Batch(decisions=[Decision("unlink", ids(["7", "250"]))]))
    engine.apply(upserts(["late"]))
    assert sorted(len(members) for _, members in Reader(engine.store).clusters()) == [1, 300]
    assert len(set(Reader(engine.store).clusters_of(ids(["7", "250"])))) == 2


def test_ignoring_a_value_moves_only_its_holders_in_any_spelling_and_keeps_their_fields():
    engine = engine_with(FunctionMatcher(lambda a, b: 0.9 * (a.lower() == b.lower() != "")))
    values = {"a": "none", "b": "NONE", "c": "kept", "d": "kept"}
    assert after(engine, changes=[Change.upsert(k, {"v": v}) for k, v in values.items()]) == "ab cd"
    ignore = Decision("ignore-value", field="v", value="None", id="x")
    job, _ = engine.match.index(Batch(decisions=[ignore]))
    assert [move.record for move in job.moves] == ["a", "b"]
    other_worker = engine_with(engine.scorer.matcher, engine.store)
    assert after(other_worker, changes=[Change.upsert("e", {"v": "none"})]) == "a b cd e"
    assert Reader(engine.store).records(ids("b"))[0].fields == {"v": "NONE"}
    assert after(engine, withdraw("x")) == "abe cd"


def test_a_contradiction_is_refused_naming_every_decision_in_its_way():
    engine = engine_with(graph_matcher([]))
    refused = refusals(
        engine,
        link("ab"),
        link("bc"),
        link("ax"),
        unlink("ac"),
        link("de"),
        unlink("cd"),
        link("ae"),
    )
    named = {
        index: [word for word in cause.split() if word.startswith(("link-", "unlink-"))]
        for index, cause in refused.items()
    }
    assert named == {3: ["link-ab", "link-bc"], 6: ["unlink-cd", "link-ab", "link-bc", "link-de"]}
    assert refusals(engine, Decision("detach", ids("a"), ids("yzc"))).keys() == {0}
    assert [r.status for r in listed(engine.store, True)].count("refused") == 3


def test_a_decision_counts_once_however_often_it_arrives():
    engine = engine_with(graph_matcher([]))
    story = [link("ab"), unlink("ab"), withdraw("link-ab")]
    assert after(engine, *story, changes=upserts("ab")) == "a b"
    rulings = Reader(engine.store).rulings()
    assert [ruling.status for ruling in rulings] == ["withdrawn", "refused", "active"]
    assert engine.process(Batch(decisions=story)) == []
    assert Reader(engine.store).rulings() == rulings


@pytest.mark.parametrize(
    ("decision", "cause"),
    [
        (withdraw("nothing"), "there is no decision nothing"),
        (withdraw("undo-link-ab"), "cannot be withdrawn"),
        (Decision("withdraw", withdraws="link-ab"), "is withdrawn"),
        (Decision("link", ids("xy"), id="link-ab"), "the id link-ab is taken"),
    ],
)
def test_a_decision_that_cannot_apply_is_refused_with_its_cause(decision, cause):
    engine = engine_with(graph_matcher([]))
    assert cause in refusals(engine, link("ab"), withdraw("link-ab"), decision)[2]


def test_decisions_that_stand_are_labels():
    engine = engine_with(graph_matcher([]))
    after(
        engine, link("ba"), link("xy"), withdraw("link-xy"), Decision("detach", ids("c"), ids("de"))
    )
    labels = [(a.id, b.id, same) for a, b, same in Reader(engine.store).labelled_pairs()]
    assert labels == [("a", "b", True), ("c", "d", False), ("c", "e", False)]


def test_events_name_the_change_or_the_decision_that_caused_them():
    engine = engine_with(graph_matcher([(a, "m", 0.99) for a in "ab"] + [("a", "b", 0.45)]))
    engine.apply(upserts("ab"))
    causes = {event.type: event.cause for event in engine.apply(upserts("mz"))}
    assert causes == {
        "retired": Cause(ids("m")),
        "merged": Cause(ids("m")),
        "created": Cause(ids("z")),
    }
    split = [
        e.cause for e in engine.apply([*upserts("y"), Change.delete("m")]) if e.type == "split"
    ]
    assert split == [Cause(ids("m"))] * 2
    assert {e.cause for e in engine.process(Batch(decisions=[link("ab")]))} == {
        Cause((), ("link-ab",))
    }


def test_a_cause_is_bounded():
    (event,) = engine_with(FunctionMatcher(lambda a, b: 0.9)).apply(upserts(map(str, range(40))))
    assert len(event.cause.records) == 8


def test_a_decision_survives_its_message_and_a_plain_one_is_understood():
    decision = Decision("detach", (RecordId("crm", "1"),), ids("ab"), author="Ana", reason="twins")
    assert Decision.from_dict(decision.to_dict()) == decision
    plain = Decision.from_dict({"type": "link", "records": ['["crm","1"]', 7]})
    assert plain == Decision("link", (RecordId("crm", "1"), RecordId("", "7")))


@pytest.mark.parametrize(
    "message",
    [
        [],
        {},
        {"type": ["link"]},
        {"v": 2, "type": "link", "records": ["a", "b"]},
        {"type": "link", "records": "ab"},
        {"type": "link", "records": ["a"]},
        {"type": "link", "records": ["a", "a"]},
        {"type": "link", "records": ["a", {"id": None}]},
        {"type": "link", "records": ["a", "b"], "author": 7},
        {"type": "link", "records": ["a", "b"], "reason": "\ud800"},
        {"type": "link", "records": ["a", "b"], "id": "x" * 200},
        {"type": "detach", "records": ["a"]},
        {"type": "ignore-value", "field": "phone"},
        {"type": "withdraw"},
    ],
)
def test_a_malformed_decision_is_an_input_error(message):
    with pytest.raises(InputError):
        Decision.from_dict(message)
