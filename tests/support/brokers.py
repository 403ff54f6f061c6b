"""A Kafka cluster of three brokers, and Kafka's own tools."""

import os
import subprocess
from contextlib import ExitStack, contextmanager

from confluent_kafka.admin import AdminClient

from tests.support.redis_servers import free_ports
from tests.support.servers import Stack, kafka_jars
from tests.support.service import eventually

_REPLICATED = """\
offsets.topic.replication.factor=3
transaction.state.log.replication.factor=3
transaction.state.log.min.isr=2
broker.heartbeat.interval.ms=500
"""


def _java():
    tuning = ["-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
    return ["java", *tuning, "-cp", f"{kafka_jars()}/*"]


@contextmanager
def _broker(stack, node, port):
    """It joins the stack's broker, which is also the controller."""
    folder = stack.folder / f"broker-{node}"
    (folder / "kafka").mkdir(parents=True)
    identity = (stack.folder / "kafka" / "meta.properties").read_text().splitlines()
    (cluster,) = (line for line in identity if line.startswith("cluster.id="))
    (folder / "kafka" / "meta.properties").write_text(f"version=1\n{cluster}\nnode.id={node}\n")
    listener = f"PLAINTEXT://127.0.0.1:{port}"
    own = f"process.roles=broker\nnode.id={node}\n"
    own += f"listeners={listener}\nadvertised.listeners={listener}\n"
    # Of two lines with one key, the later counts.
    (folder / "kafka.properties").write_text((stack.folder / "kafka.properties").read_text() + own)
    command = [*_java(), "kafka.Kafka", "kafka.properties"]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def three_brokers(folder):
    """Yields the stack, and by their ids the processes of the two brokers that join it."""
    folder.mkdir()
    (folder / "kafka.extra").write_text(_REPLICATED)
    with Stack(folder) as stack, ExitStack() as running:
        others = {
            node: running.enter_context(_broker(stack, node, port))
            for node, port in enumerate(free_ports(2), 2)
        }
        admin = AdminClient({"bootstrap.servers": stack.broker, "log_level": 0})
        eventually(lambda: len(admin.list_topics(timeout=30).brokers) == 3, 180)
        yield stack, others
        # With its followers about to go, an orderly shutdown would only wait.
        stack.kill("kafka")


def run_topic_commands(printed, folder):
    """Give a shell the calls to kafka-topics.sh. Kafka's jars come without that wrapper."""
    tool = folder / "kafka-topics.sh"
    java = " ".join(f"'{word}'" for word in _java())
    tool.write_text(f'#!/bin/sh\nexec {java} org.apache.kafka.tools.TopicCommand "$@"\n')
    tool.chmod(0o755)
    env = {**os.environ, "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    # One at a time, since a dozen Java programs at once can starve the brokers.
    for line in printed.splitlines():
        if line.startswith(tool.name):
            subprocess.run(line, shell=True, env=env, check=True)
