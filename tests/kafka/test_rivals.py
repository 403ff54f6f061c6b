"""Processes that get in each other's way, and settings that are meant for another program."""

import os
import signal
import subprocess
import sys

from confluent_kafka import Producer

from streamer.kafka.control import is_paused, open_root
from streamer.kafka.roles import REPLAY
from streamer.stores.lease import is_held
from tests.support.commands import environment, read_rows
from tests.support.redis_servers import free_ports
from tests.support.service import eventually

# The real command, which suspends itself when it first reports this phase.
SUSPENDING = """
import os, signal, sys
from streamer.cli.main import main
from streamer.kafka.replay.replay import Replay
progress, phases = Replay._progress, [{phase!r}]
def progress_then_sleep(replay, label, amount):
    progress(replay, label, amount)
    if label in phases:
        phases.clear()
        os.kill(os.getpid(), signal.SIGSTOP)
Replay._progress = progress_then_sleep
sys.exit(main())
"""


def control_members(service):
    clients = service.clients()
    (group,) = clients.admin.describe_consumer_groups([clients.topics.control_group]).values()
    return group.result().members


def test_a_second_worker_with_another_store_stops_and_the_first_never_notices(service):
    people = service.generate(40)
    first = service.start()
    service.send_rows(read_rows(people))
    eventually(lambda: control_members(service))
    other = service.folder / "other.db"
    second = service.run("worker", "--port", 0, "--store", other, code=2, timeout=90)
    (line,) = second.stderr.splitlines()
    assert "from another store" in line
    service.assert_consistent(people)
    assert first.metric("streamer_rebuilds_total") == 0
    assert first.log.read_text().count("took over as the cluster writer") == 1


def test_a_replay_that_is_suspended_past_its_lease_ends_with_one_line(service):
    people = service.generate(100)
    service.run("publish", people)
    command = [sys.executable, "-c", SUSPENDING.format(phase="Comparing clusters"), "replay"]
    replay = subprocess.Popen(
        command, env=environment(service.env), stderr=subprocess.PIPE, text=True
    )
    try:
        assert os.WIFSTOPPED(os.waitpid(replay.pid, os.WUNTRACED)[1])
        root = open_root(service.clients())
        eventually(lambda: not is_held(root, REPLAY))
        service.run("replay")
    finally:
        replay.send_signal(signal.SIGCONT)
    _, errors = replay.communicate(timeout=60)
    assert replay.returncode == 1
    assert "Traceback" not in errors
    assert errors.splitlines()[-1].startswith("error: this replay lost its turn")
    service.assert_consistent(people)


def test_faust_ignores_the_environment_and_reads_any_compression(service):
    service.generate(30)
    (port,) = free_ports(1)
    service.env |= {
        "WEB_PORT": str(port),
        "WEB_BIND": "no address",
        "BROKER_URL": "nonsense://",
        "BROKER_SESSION_TIMEOUT": "soon",
        "APP_VERSION": "7",
        "FAUST_LOOP": "gevent",
        "F_WEB_PORT": "none",
        "DJANGO_SETTINGS_MODULE": "site.settings",
    }
    worker = service.start()
    assert not worker.url.endswith(f":{port}")
    root = open_root(service.clients())
    for place, codec in enumerate(["lz4", "zstd", "snappy", "gzip"]):
        pausing = place % 2 == 0
        # Padded, because a producer does not compress what would not shrink.
        message = b'{"v": 1, "type": "%s"}' % (b"pause" if pausing else b"resume") + b" " * 999
        producer = Producer({**service.client, "compression.type": codec})
        producer.produce(service.topic("control"), message)
        assert producer.flush(60) == 0
        eventually(lambda pausing=pausing: is_paused(root) == pausing)
    assert "Faust stopped" not in worker.log.read_text()
