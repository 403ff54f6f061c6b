import gc
import json
import socket
import subprocess
import sys
import time
from contextlib import suppress

import msgpack
import pytest
import redis
from confluent_kafka import Consumer, KafkaException, TopicPartition

from streamer.domain.errors import UnavailableError
from streamer.formats.config_file import read_setup
from streamer.kafka.client.creation import ensure_topics
from streamer.kafka.publisher import Publisher
from streamer.kafka.worker.gauges import Gauges
from tests.support.commands import read_rows, streamer
from tests.support.servers import kafka_jars
from tests.support.service import eventually, fold

MARA = {"name": "Mara Voss", "dob": "1985-03-14", "email": "mara.voss@example.org"}
ILYA = {"name": "Ilya Brandt", "dob": "1962-07-01", "email": "ilya.brandt@example.org"}


@pytest.fixture
def small(service):
    path = service.folder / "two.csv"
    rows = [["id", *MARA], ["1", *MARA.values()], ["2", *ILYA.values()]]
    path.write_text("".join(",".join(row) + "\n" for row in rows))
    service.init(path)
    return service


def test_reading_the_gauges_leaves_no_garbage_to_pile_up(small):
    ensure_topics(clients := small.clients())
    gauges = Gauges(clients)
    gauges.measure()
    gc.collect()
    gc.disable()
    try:
        gauges.measure()
        assert gc.collect() == 0
    finally:
        gc.enable()


def test_the_gauges_follow_a_replay_to_its_new_store(small):
    worker = small.start()
    small.send([("1", {"id": "1", **MARA})])
    eventually(lambda: worker.metric("streamer_records") == 1)
    small.run("replay")
    small.send([("2", {"id": "2", **ILYA})])
    eventually(lambda: worker.metric("streamer_records") == 2)


def members(service):
    service.wait()
    return sorted(sorted(cluster) for cluster in fold(service.events()).values())


def test_separate_match_and_cluster_workers_agree_with_run_after_changes_and_deletes(service):
    people = service.generate(1500, "--changes", 0.1, "--deletes", 0.1)
    service.configure("kafka", batch_size=100)
    workers = [service.start(role, ready=False) for role in ("match", "match", "cluster")]
    eventually(lambda: all(worker.get("/readyz")[0] == 200 for worker in workers))
    eventually(lambda: all('"matching"' in worker.log.read_text() for worker in workers[:2]))
    service.run("publish", people)
    clusters = service.assert_consistent(people)

    status = service.wait()
    assert (status["health"], status["lag"], status["clusters"]) == ("ok", 0, len(clusters))
    printed = service.run("subscribe", "--from-beginning", "--until-idle").stdout.splitlines()
    assert fold([json.loads(line) for line in printed]) == clusters
    assert sum(w.metric("streamer_changes_total") for w in workers) == len(read_rows(people))
    assert workers[2].metric("streamer_events_total") == status["events"]
    assert workers[2].metric("streamer_latency_seconds_count") > 0
    assert [worker.get("/healthz")[0] for worker in workers] == [200] * 3
    assert [worker.stop() for worker in workers] == [0] * 3
    assert all(json.loads(line) for w in workers for line in w.log.read_text().splitlines())


def test_every_message_is_applied_or_dead_lettered_and_can_be_resent(small):
    worker = small.start()
    good = [
        ('["crm","1"]', {"op": "upsert", "source": "crm", "id": "1", "fields": MARA}),
        (None, msgpack.packb({"id": 7, **MARA})),
        ("007", {"id": "007", **ILYA}),
        ("gone", {"id": "gone", **ILYA}),
        ("gone", None),
    ]
    bad = [("a", b"\xff\xfenot json"), (None, MARA), (None, None), ("big", b"{" + b"x" * 990_000)]
    small.send([*bad[:2], *good, *bad[2:]], partition=1)
    assert members(small) == [[("", "007")], [("", "7"), ("crm", "1")]]

    letters = [json.loads(value) for _, value in small.read("dead-letters")]
    origins = [(letter["topic"], letter["partition"], letter["offset"]) for letter in letters]
    assert origins == [(small.topic("records"), 1, offset) for offset in (0, 1, 7, 8)]
    assert "id" in letters[1]["cause"]
    assert [letter["truncated"] for letter in letters] == [False, False, False, True]
    assert len(small.run("dead-letters", "list").stdout.splitlines()) == 4

    small.run("dead-letters", "resend", "--all")
    records = [value for _, value in small.read("records")]
    assert records[9:] == [records[offset] for offset in (0, 1, 7, 8)]
    assert small.wait()["dead_letters"] == 8
    assert "Mara" not in worker.log.read_text()


def test_no_header_or_control_message_stops_a_worker(small):
    small.run("publish", small.folder / "two.csv")
    small.send([("3", {"id": 3, **MARA}), ("4", b"{")], headers=[(b"caf\xe9", b"")])
    small.send([(None, b"[" * 100_000), (None, None), (None, {"type": []})], "control")
    small.start()
    assert members(small) == [[("", "1"), ("", "3")], [("", "2")]]
    assert len(small.read("dead-letters")) == 1


def test_a_writer_that_is_fenced_while_it_rolls_segments_only_gives_way(small):
    ensure_topics(clients := small.clients())
    replaced = Publisher(clients)
    replaced.roll_segments()
    Publisher(clients)
    with pytest.raises(UnavailableError, match="taken over"):
        replaced.roll_segments()


def test_pause_holds_input_even_for_a_worker_that_starts_later(small):
    first = small.start()
    assert "Paused" in small.run("pause").stderr
    first.stop()
    small.start()
    small.send([("1", {"id": 1, **MARA})])
    assert "paused" in small.run("status", "--wait", "--timeout", 2, code=1).stderr
    assert small.events() == []
    small.run("resume")
    assert members(small) == [[("", "1")]]


def test_a_worker_whose_faust_app_fails_still_works_and_pauses(small):
    script = (
        "import faust, sys; from streamer.cli.main import main; "
        "faust.App.on_started = lambda _: 1 / 0; sys.exit(main())"
    )
    worker = small.start(command=[sys.executable, "-c", script])
    eventually(lambda: "Faust stopped" in worker.log.read_text())
    small.send([("1", {"id": 1, **MARA})])
    assert members(small) == [[("", "1")]]
    assert "Paused" in small.run("pause").stderr
    assert worker.get("/healthz")[0] == 200
    assert worker.stop() == 0


# Each puts Faust in a state that a stop can meet by chance, and then sends SIGTERM.
AWKWARD_MOMENTS = {
    "its thread starts too late to be stopped": """
run, stop, stopped = WorkerThread.run, faust.App.stop, threading.Event()
WorkerThread.run = lambda thread: (terminate(), stopped.wait(), run(thread))
async def stop_then_linger(app):
    await stop(app)
    stopped.set()
    await asyncio.sleep(0.5)
faust.App.stop = stop_then_linger
""",
    "its thread never ends": """
run = WorkerThread.run
WorkerThread.run = lambda thread: (run(thread), threading.Event().wait())
async def started(_):
    terminate()
faust.App.on_started = started
""",
    "a task ignores cancellation": """
async def started(_):
    terminate()
    while True:
        with contextlib.suppress(asyncio.CancelledError):
            await asyncio.sleep(1)
faust.App.on_started = started
""",
}
AT_A_MOMENT = """
import asyncio, contextlib, os, signal, sys, threading, faust
from mode.threads import WorkerThread
from streamer.cli.main import main
terminate = lambda: os.kill(os.getpid(), signal.SIGTERM)
{}
sys.exit(main())
"""


@pytest.mark.parametrize("moment", AWKWARD_MOMENTS)
def test_faust_cannot_keep_a_stopped_worker_alive(small, moment):
    script = AT_A_MOMENT.format(AWKWARD_MOMENTS[moment])
    worker = small.start(ready=False, command=[sys.executable, "-c", script])
    assert worker.process.wait(60) == 0
    lines = worker.log.read_text().splitlines()
    assert [json.loads(line)["message"] for line in lines][-1] == "stopped"


def test_an_assignment_that_was_never_polled_is_served_before_the_consumer_closes(
    small, monkeypatch
):
    steps = []

    class Watched(Consumer):
        def close(self):
            steps.append("close")
            super().close()

    clients = small.clients()
    ensure_topics(clients)
    monkeypatch.setattr("streamer.kafka.client.clients.Consumer", Watched)
    with clients.subscribed([small.topic("records")], lambda *_: steps.append("assign")):
        eventually(lambda: has_assignment(clients))
        # The broker has it, and the client gives no sign of when its answer has come.
        time.sleep(2)
    assert steps == ["assign", "close"]


def has_assignment(clients):
    (group,) = clients.admin.describe_consumer_groups([clients.topics.group]).values()
    with suppress(KafkaException):
        return any(member.assignment.topic_partitions for member in group.result().members)


def test_an_older_version_loses_and_a_key_on_two_partitions_is_reported(small):
    worker = small.start()
    small.send([("1", {"op": "upsert", "id": "1", "version": 5, "fields": MARA})], partition=0)
    small.wait()
    small.send([("1", {"op": "upsert", "id": "1", "version": 4, "fields": ILYA})], partition=1)
    warnings = small.wait()["warnings"]
    assert small.latest("current")["1"]["fields"] == MARA
    assert any("another partition" in warning for warning in warnings)
    assert worker.metric("streamer_stray_keys_total") == 1
    assert worker.metric("streamer_stale_changes_total") == 1


def test_decisions_on_the_topic_bind_and_a_contradiction_is_dead_lettered(small):
    small.start()
    small.send([("1", {"id": 1, **MARA}), ("2", {"id": 2, **ILYA})])
    decisions = [{"type": kind, "records": ["1", "2"]} for kind in ("link", "unlink")]
    small.send([(None, decision) for decision in decisions], "decisions")
    assert members(small) == [[("", "1"), ("", "2")]]
    ((_, letter),) = small.read("dead-letters")
    assert json.loads(letter)["offset"] == 1
    assert "link 1 2" in json.loads(letter)["cause"]


def test_erased_values_leave_the_store_and_the_compacted_topics(small):
    small.configure("kafka", erase_within_hours=4 / 3600)
    small.start()
    planted = {"name": "Zyta Wrenfield", "dob": "1969-10-10", "email": "wrenfield@example.org"}
    rows = [planted, planted | {"name": "Zita Wrenfield"}, MARA]
    small.send((str(id), {"id": id, **row}) for id, row in enumerate(rows))
    small.wait()
    client = redis.Redis.from_url(small.env["STREAMER_STORE"])

    def in_store():
        hashes = client.scan_iter(f"streamer:{small.name}:*", _type="hash")
        return any(
            b"renfield" in b"".join(row) for key in hashes for row in client.hgetall(key).items()
        )

    def in_topics():
        kinds = ("current", "entities", "edges", "assignments", "cluster-changes")
        return any(b"renfield" in (value or b"") for kind in kinds for _, value in small.read(kind))

    assert in_store()
    assert in_topics()
    erased = small.run("erase", small.latest("assignments")["0"]["cluster"])
    assert sorted(erased.stdout.split()) == ["0", "1"]
    assert small.topic("records") in erased.stderr
    assert members(small) == [[("", "2")]]
    assert not in_store()
    eventually(lambda: not in_topics())


def test_java_clients_work_and_share_partitions_with_publish(small):
    small.configure("kafka", partitions=6)
    small.start()
    java = ["java", "-cp", f"{kafka_jars()}/*"]
    server = ["--bootstrap-server", small.env["STREAMER_BROKER"], "--topic"]
    ids = [f"é{number}" for number in range(20)]
    lines = "".join(
        f'["crm","{id}"]\t{json.dumps({"source": "crm", "id": id, **MARA})}\n' for id in ids
    )
    producer = ["org.apache.kafka.tools.ConsoleProducer", *server, small.topic("records")]
    subprocess.run(
        [*java, *producer, "--property", "parse.key=true"], input=lines.encode(), check=True
    )
    path = small.folder / "same.csv"
    path.write_text("source,id,name\n" + "".join(f"crm,{id},Mara Voss\n" for id in ids), "utf-8")
    small.run("publish", path)
    count = small.wait()["events"]

    consumer, homes = Consumer({**small.client, "group.id": "tests"}), {}
    consumer.assign([TopicPartition(small.topic("records"), p, 0) for p in range(6)])
    for message in consumer.consume(40, 30):
        homes.setdefault(message.key(), []).append(message.partition())
    consumer.close()
    assert [len(set(found)) for found in homes.values()] == [1] * 20
    assert len({found[1] for found in homes.values()}) > 1

    reader = [
        "org.apache.kafka.tools.consumer.ConsoleConsumer",
        *server,
        small.topic("cluster-changes"),
    ]
    options = [
        "--from-beginning",
        "--isolation-level",
        "read_committed",
        "--max-messages",
        str(count),
    ]
    printed = subprocess.check_output([*java, *reader, *options]).splitlines()
    assert fold([json.loads(line) for line in printed]) == small.exported()


@pytest.mark.parametrize(
    ("command", "flag", "form"),
    [
        ("worker", "--broker", "{}"),
        ("worker", "--store", "redis://:secret@{}"),
        ("status --wait", "--broker", "{}"),
    ],
)
def test_an_unreachable_server_gives_one_line_that_names_it(small, command, flag, form):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        done = small.run(*command.split(), flag, form.format(address), code=1, timeout=60)
    (line,) = done.stderr.splitlines()
    assert address in line
    assert "secret" not in line


def test_missing_topics_are_named_when_they_may_not_be_created(small):
    small.configure("kafka", create_topics=False, topics={"records": f"{small.name}-in"})
    assert f"{small.name}-in" in small.run("worker", code=2).stderr
    assert f"{small.name}-in is missing" in small.run("topics", "--check", code=1).stdout


def test_a_worker_needs_a_config(tmp_path):
    assert "streamer init" in streamer("worker", code=2, cwd=tmp_path).stderr


def test_init_learns_the_same_model_from_a_topic_as_from_its_file(service):
    service.run("publish", service.generate(600))
    service.send([("bad", b"{")])
    other = service.folder / "other.toml"
    service.run("init", f"kafka:{service.topic('records')}", "--config", other)
    assert read_setup(other).version == read_setup(service.config).version
