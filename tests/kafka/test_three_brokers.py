from contextlib import closing

import pytest
from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource, ResourceType

from streamer.kafka.client.creation import ensure_topics, topic_problems
from tests.support.brokers import run_topic_commands, three_brokers
from tests.support.commands import read_rows
from tests.support.service import Service, eventually


@pytest.mark.timeout(600)
def test_topics_made_by_the_printed_commands_outlive_a_broker(tmp_path):
    with (
        three_brokers(tmp_path / "stack") as (stack, others),
        closing(Service(stack, tmp_path)) as service,
    ):
        people = service.generate(600, "--changes", 0.1, "--deletes", 0.05)
        service.configure("kafka", partitions=3, create_topics=False)
        printed = service.run("topics").stdout
        assert "--replication-factor 3" in printed
        run_topic_commands(printed, tmp_path)
        service.run("topics", "--check")

        rows = read_rows(people)
        service.start()
        service.send_rows(rows[:200])
        service.wait()
        admin = service.clients().admin
        topic = service.topic("records")
        partitions = admin.list_topics(topic, 30).topics[topic].partitions.values()
        leader = next(one.leader for one in partitions if one.leader in others)
        service.send_rows(rows[200:400])
        others[leader].kill()
        service.send_rows(rows[400:])
        service.assert_consistent(people)
        found = service.wait()
        assert (found["lost_input"], found["dead_letters"]) == (0, 0)

        unsafe = ConfigEntry(
            "min.insync.replicas", "1", incremental_operation=AlterConfigOpType.SET
        )
        resource = ConfigResource(ResourceType.TOPIC, topic, incremental_configs=[unsafe])
        admin.incremental_alter_configs([resource])[resource].result()
        problem = f"{topic} has min.insync.replicas=1; it needs 2"
        eventually(lambda: list(topic_problems(service.clients())) == [problem])


def test_a_topic_with_too_few_replicas_fails_the_check(service):
    service.generate(30)
    ensure_topics(service.clients())
    service.configure("kafka", replication=3)
    assert "--replication-factor 3" in service.run("topics").stdout
    assert (
        "a replication factor of 1; it needs 3" in service.run("topics", "--check", code=1).stdout
    )
