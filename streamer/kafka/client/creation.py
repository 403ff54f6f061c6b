"""Creates a data set's topics, and checks those that exist."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from confluent_kafka import KafkaError, KafkaException
from confluent_kafka.admin import (  # type: ignore[attr-defined]
    AlterConfigOpType,
    ConfigEntry,
    ConfigResource,
    ConfigSource,
    NewTopic,
    ResourceType,
)

from streamer.domain.errors import InputError
from streamer.kafka.client.clients import TIMEOUT_SECONDS, Clients
from streamer.kafka.client.topics import SAFE_IN_SYNC, USUAL_REPLICAS, in_sync_setting

_LARGEST_MESSAGE = 1_000_000
_CREATION_SECONDS = 30
_POLL_SECONDS = 0.05


def replicas_wanted(clients: Clients, seconds: float = TIMEOUT_SECONDS) -> int:
    """The config's number. If it gives none, the broker is asked how many there can be."""
    if clients.config.kafka.replication:
        return clients.config.kafka.replication
    with clients.guard():
        brokers = clients.admin.describe_cluster(request_timeout=seconds).result().nodes
    return min(USUAL_REPLICAS, len(brokers))


def ensure_topics(clients: Clients) -> None:
    """Create the topics that are missing, unless the config forbids it."""
    topics = clients.topics
    kafka = clients.config.kafka
    existing = clients.describe(topics[kind] for kind in topics.kinds)
    missing = [kind for kind in topics.kinds if topics[kind] not in existing]
    if not missing:
        return
    names = [topics[kind] for kind in missing]
    if not kafka.create_topics:
        raise InputError(
            f"kafka.create_topics is false and these topics are missing: {', '.join(names)}; "
            "create them as `streamer topics` prints"
        )
    replicas = replicas_wanted(clients)
    new = []
    for kind in missing:
        settings = topics.settings(kind) | in_sync_setting(replicas)
        new.append(NewTopic(topics[kind], topics.partitions(kind), replicas, config=settings))
    with clients.guard():
        futures = clients.admin.create_topics(new, operation_timeout=_CREATION_SECONDS)
        for name, future in futures.items():
            try:
                future.result()
            except KafkaException as failure:
                error = failure.args[0]
                if error.code() == KafkaError.TOPIC_ALREADY_EXISTS:
                    continue
                # A negative code is the client's own, and so no refusal by the broker.
                if error.code() < 0:
                    raise
                raise InputError(
                    f"cannot create the topic {name} ({error.str()}); change the config, or create "
                    "the topics as `streamer topics` prints"
                ) from None
    await_topics(clients, names)


def await_topics(clients: Clients, names: Sequence[str]) -> None:
    """A new topic takes a moment to reach every broker."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while len(clients.describe(names)) < len(names) and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)


def adopt_topics(clients: Clients) -> None:
    """Give each topic the retention and compaction that it needs, where nobody has chosen any.

    By default a broker creates any topic that a client asks for, so a subscriber that starts before
    the first worker leaves a topic whose events expire. Settings made on a topic itself are kept.
    """
    if not clients.config.kafka.create_topics:
        return
    topics = clients.topics
    actual = _settings_of(clients, [topics[kind] for kind in topics.kinds])
    resources = []
    for kind in topics.kinds:
        entries = actual[topics[kind]]
        changes = [
            ConfigEntry(key, value, incremental_operation=AlterConfigOpType.SET)
            for key, value in topics.settings(kind).items()
            if key in entries and entries[key].value != value and _is_inherited(entries[key])
        ]
        if changes:
            resources.append(
                ConfigResource(ResourceType.TOPIC, topics[kind], incremental_configs=changes)
            )
    if resources:
        for future in clients.admin.incremental_alter_configs(resources).values():
            # Without the right to alter a topic, `topic_problems` still names what is wrong.
            with suppress(KafkaException):
                future.result()


def _is_inherited(entry: Any) -> bool:
    return ConfigSource(entry.source) != ConfigSource.DYNAMIC_TOPIC_CONFIG


def _settings_of(clients: Clients, names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Each topic's config entries, by key."""
    resources = [ConfigResource(ResourceType.TOPIC, name) for name in names]
    with clients.guard():
        futures = clients.admin.describe_configs(resources) if resources else {}
        return {resource.name: future.result() for resource, future in futures.items()}


def topic_problems(clients: Clients) -> Iterator[str]:
    """Each way in which the broker's topics differ from what the promises need."""
    topics = clients.topics
    existing = clients.describe(topics[kind] for kind in topics.kinds)
    settings = _settings_of(clients, existing)
    replicas = replicas_wanted(clients)
    for kind in topics.kinds:
        name = topics[kind]
        if name not in existing:
            yield f"{name} is missing"
            continue
        if kind == "decisions" and existing[name].partitions != 1:
            yield f"{name} has {existing[name].partitions} partitions; it needs 1"
        values = {key: entry.value for key, entry in settings[name].items()}
        for problem in _replication_problems(existing[name].replicas, replicas, values):
            yield f"{name} has {problem}"
        limit = settings[name].get("max.message.bytes")
        if limit and int(limit.value) < _LARGEST_MESSAGE:
            yield f"{name} has max.message.bytes={limit.value}; it needs {_LARGEST_MESSAGE}"
        for key, wanted in topics.settings(kind).items():
            actual = settings[name][key].value if key in settings[name] else wanted
            enough = key == "max.compaction.lag.ms" and int(actual) <= int(wanted)
            if actual != wanted and not enough:
                yield f"{name} has {key}={actual}; it needs {wanted}"


def _replication_problems(replicas: int, wanted: int, settings: Mapping[str, str]) -> Iterator[str]:
    if replicas < wanted:
        yield f"a replication factor of {replicas}; it needs {wanted}"
    planned = max(replicas, wanted)
    # With a replica to spare, the loss of one broker must neither lose a write nor stop the next.
    allowed = range(SAFE_IN_SYNC, planned) if planned > SAFE_IN_SYNC else range(1, planned + 1)
    in_sync = settings.get("min.insync.replicas")
    if in_sync and int(in_sync) not in allowed:
        yield f"min.insync.replicas={in_sync}; it needs {min(planned, SAFE_IN_SYNC)}"
    if replicas > 1 and settings.get("unclean.leader.election.enable") == "true":
        yield "unclean.leader.election.enable=true, which can lose writes; it needs false"
