"""The least that a locked-down cluster must allow."""

from collections.abc import Iterator
from shlex import join
from typing import NamedTuple

from streamer.domain.config import Config
from streamer.formats.messages import Decoder
from streamer.kafka.client.topics import Topics, in_sync_setting


class Acl(NamedTuple):
    resource: str
    name: str
    operations: tuple[str, ...]


def acls(config: Config) -> list[Acl]:
    """What the worker and the commands need. Read and Write each imply Describe."""
    topics = Topics(config)
    own: tuple[str, ...] = ("Read", "Write", "DescribeConfigs")
    if config.kafka.create_topics:
        own += ("Create",)
    return [
        *(Acl("topic", topics[kind], own) for kind in topics.kinds),
        *(Acl("topic", name, ("Read",)) for name in Decoder(config).topics),
        Acl("group", topics.group, ("Read",)),
        Acl("group", topics.control_group, ("Read",)),
        Acl("transactional-id", topics.transactional_id, ("Write",)),
    ]


def requirements(config: Config, replicas: int) -> dict[str, object]:
    topics = Topics(config)
    return {
        "topics": [
            {
                "name": topics[kind],
                "partitions": topics.partitions(kind),
                "replication": replicas,
                "settings": topics.settings(kind) | in_sync_setting(replicas),
            }
            for kind in topics.kinds
        ],
        "acls": [acl._asdict() for acl in acls(config)],
    }


def admin_commands(config: Config, replicas: int, principal: str) -> Iterator[str]:
    """The requirements as calls to Kafka's own tools."""
    topics = Topics(config)
    server = ["--bootstrap-server", config.kafka.broker]
    for kind in topics.kinds:
        words = ["--topic", topics[kind], "--partitions", str(topics.partitions(kind))]
        words += ["--replication-factor", str(replicas)]
        for key, value in (topics.settings(kind) | in_sync_setting(replicas)).items():
            words += ["--config", f"{key}={value}"]
        yield join(["kafka-topics.sh", *server, "--create", "--if-not-exists", *words])
    for resource, name, operations in acls(config):
        words = ["--allow-principal", principal, f"--{resource}", name]
        for operation in operations:
            words += ["--operation", operation]
        yield join(["kafka-acls.sh", *server, "--add", *words])
