import json

import pytest

import streamer
from streamer import Decision, InputError, RecordId, Resolver
from tests.support.people import MARA, mara_among_others
from tests.support.service import fold


@pytest.fixture
def served(service):
    rows = [{"id": change.record.id, **change.fields} for change in mara_among_others()]
    path = service.folder / "people.jsonl"
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    service.init(path)
    service.start()
    service.send((row["id"], row) for row in rows)
    service.wait()
    return service


def test_decisions_go_through_the_topic_and_questions_work_beside_the_worker(served):
    addresses = {"broker": served.env["STREAMER_BROKER"], "store": served.env["STREAMER_STORE"]}
    pair = (RecordId("", "1"), RecordId("", "2"))
    link = streamer.send_decision(Decision("link", pair, author="Ana"), served.config, **addresses)
    with pytest.raises(InputError, match=link.id):
        streamer.send_decision(Decision("unlink", pair), served.config, **addresses)
    assert served.run("detach", "mara2").stdout.startswith("Sent")
    served.send([(None, {"type": "unlink", "records": ["2", "1"]}), (None, b"\xff")], "decisions")
    served.wait()

    clusters = fold(served.events())
    assert {("", "1"), ("", "2")} in clusters.values() and {("", "mara2")} in clusters.values()
    assert [link.id] in [event["cause"]["decisions"] for event in served.events()]
    letters = [value for _, value in served.read("dead-letters")]
    assert sorted(link.id.encode() in letter for letter in letters) == [False, True]
    with Resolver(served.config, store=addresses["store"]) as resolver:
        assert resolver.explain(1, 2).reason == "linked"
        assert resolver.match(MARA)[0].joins
        assert resolver.unlink("mara1", "mara3", dry_run=True).events
        with pytest.raises(InputError, match="a service feeds this store"):
            resolver.link(3, 4)
    assert len(json.loads(served.run("verify", "--json").stdout)["checked"]) == 4


def test_verify_names_what_the_topics_say_that_the_store_does_not(served):
    served.send([("mara1", {"v": 1, "cluster": "c999"})], "assignments", partition=0)
    served.send([("mara1", {"v": 1, "cluster": "c999"})], "assignments", partition=1)
    served.send([("ghost", {"id": "ghost", "fields": MARA})], "current")
    forged = served.events()[0] | {"cluster": "c999"}
    served.send([("c999", forged)], "cluster-changes")
    told = served.run("verify", code=1).stdout
    for fault in ("puts mara1 in c999", "hold ghost", "repeats the events", "gives c999 the"):
        assert fault in told


def test_a_service_that_has_had_no_input_already_refuses_direct_writes(service):
    service.init("--fields", "name,dob")
    service.start()
    with (
        Resolver(service.config, store=service.env["STREAMER_STORE"]) as resolver,
        pytest.raises(InputError, match="a service feeds this store"),
    ):
        resolver.apply(mara_among_others())
    assert service.run("link", 1, 2).stdout.startswith("Sent")


def test_an_empty_redis_store_of_ones_own_takes_a_decision_directly(service):
    service.init("--fields", "name,dob")
    Resolver(service.config, store=service.env["STREAMER_STORE"]).close()
    assert service.run("link", 1, 2).stdout.startswith("Applied")
