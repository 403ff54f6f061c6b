"""Makes Kafka clients, corrects their risky defaults in one place, and explains their errors."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from confluent_kafka import (
    Consumer,
    IsolationLevel,
    KafkaError,
    KafkaException,
    Producer,
    TopicCollection,
    TopicPartition,
)
from confluent_kafka.admin import AdminClient, OffsetSpec  # type: ignore[attr-defined]

from streamer.domain.config import Config
from streamer.domain.errors import InputError, StreamerError, UnavailableError
from streamer.kafka.client.topics import Topics
from streamer.stores.secrets import secret

_T = TypeVar("_T")

TIMEOUT_SECONDS = 10
# How long a patient client waits for a broker that has paused or is restarting.
_OUTAGE_SECONDS = 120
_RETRY_SECONDS = 0.1
_FULL_QUEUE_SECONDS = 0.02
_MOST_QUEUED = 10_000
# An admin client sends its requests to the one broker that its metadata names. If that broker is
# lost, it waits for the next refresh, which by default comes every five minutes.
_ADMIN_SETTINGS = {"topic.metadata.refresh.interval.ms": 5000}
_REFUSALS = (
    KafkaError._AUTHENTICATION,
    KafkaError.CLUSTER_AUTHORIZATION_FAILED,
    KafkaError.GROUP_AUTHORIZATION_FAILED,
    KafkaError.TOPIC_AUTHORIZATION_FAILED,
    KafkaError.TRANSACTIONAL_ID_AUTHORIZATION_FAILED,
)

# librdkafka's own lines would repeat, many times over, what the errors here say once.
_log = logging.getLogger("streamer.librdkafka")
_log.addHandler(logging.NullHandler())
_log.propagate = False


@dataclass(frozen=True)
class TopicInfo:
    # A topic that is deleted and created again gets a new id, and its offsets start afresh.
    id: str
    partitions: int
    # Those of the partition that has the fewest.
    replicas: int = field(compare=False)


class Bound(NamedTuple):
    """The start or the end of a partition."""

    offset: int
    # Kafka's count of the partition's leaders. None or negative if the broker keeps none.
    leader_epoch: int | None


class Clients:
    def __init__(self, config: Config, *, patient: bool = False) -> None:
        """Once the broker has answered, a `patient` client waits out its pauses.

        A worker's is not, since a worker reports each fault and then starts over.
        """
        self._patient = patient
        self._has_answered = False
        self.config = config
        self.topics = Topics(config)
        self.broker = config.kafka.broker.removeprefix("kafka://")
        self._refusal: KafkaError | None = None

    @cached_property
    def credentials(self) -> tuple[str, str] | None:
        kafka = self.config.kafka
        if not kafka.security_protocol.startswith("SASL"):
            return None
        username = secret("STREAMER_KAFKA_USERNAME") or kafka.username
        password = secret("STREAMER_KAFKA_PASSWORD")
        if not username or not password:
            raise InputError("SASL needs kafka.username and STREAMER_KAFKA_PASSWORD; set both")
        return username, password

    def _settings(self) -> dict[str, Any]:
        kafka = self.config.kafka
        settings: dict[str, Any] = {
            "bootstrap.servers": self.broker,
            "client.id": "streamer",
            "security.protocol": kafka.security_protocol,
            "ssl.ca.location": kafka.ca_file,
            "ssl.certificate.location": kafka.cert_file,
            "ssl.key.location": kafka.key_file,
            # A topic that the broker creates by itself would have the wrong retention.
            "allow.auto.create.topics": False,
            "reconnect.backoff.max.ms": 1000,
            "socket.nagle.disable": True,
            "logger": _log,
            "error_cb": self._note_error,
        }
        if self.credentials:
            settings["sasl.mechanism"] = kafka.sasl_mechanism
            settings["sasl.username"], settings["sasl.password"] = self.credentials
        return {key: value for key, value in settings.items() if value is not None}

    def _note_error(self, error: KafkaError) -> None:
        if error.code() in (KafkaError._AUTHENTICATION, KafkaError._SSL):
            self._refusal = error

    @cached_property
    def admin(self) -> Any:
        with self.guard():
            return AdminClient({**self._settings(), **_ADMIN_SETTINGS})

    def producer(self, settings: Mapping[str, Any] | None = None) -> Any:
        own = {
            "enable.idempotence": True,
            # Java's partitioner, so that a key has one partition whoever sends it.
            "partitioner": "murmur2_random",
            "compression.type": "lz4",
            "linger.ms": 5,
            "message.timeout.ms": 30_000,
            "queue.buffering.max.kbytes": 65_536,
        }
        with self.guard():
            return Producer({**self._settings(), **own, **(settings or {})})

    def consumer(self, settings: Mapping[str, Any] | None = None) -> Any:
        own = {
            "group.id": self.topics.group,
            "enable.auto.commit": False,
            "enable.auto.offset.store": False,
            "auto.offset.reset": "earliest",
            "isolation.level": "read_committed",
            # Also tells how far transaction markers have moved the position.
            "enable.partition.eof": True,
            "fetch.wait.max.ms": 100,
            "fetch.queue.backoff.ms": 20,
            "queued.max.messages.kbytes": 16_384,
        }
        with self.guard():
            return Consumer({**self._settings(), **own, **(settings or {})})

    @contextmanager
    def consuming(self, settings: Mapping[str, Any] | None = None) -> Iterator[Any]:
        consumer = self.consumer(settings)
        try:
            with self.guard():
                yield consumer
        finally:
            # Closing runs pending callbacks, which can fail. It commits nothing, so none matters.
            with suppress(Exception):
                consumer.close()

    @contextmanager
    def subscribed(
        self,
        topics: list[str],
        on_assign: Callable[[Any, list[Any]], None],
        settings: Mapping[str, Any] | None = None,
    ) -> Iterator[Any]:
        """A member of a consumer group."""
        with self.consuming(settings) as consumer:
            consumer.subscribe(topics, on_assign=on_assign)
            try:
                yield consumer
            finally:
                # `close` would serve a waiting assignment while it ends the group. That can block
                # for ever with the GIL held (librdkafka 4884), so it is served here first.
                with suppress(Exception):
                    consumer.unsubscribe()
                    consumer.consume(_MOST_QUEUED, 0)

    def describe(self, topics: Iterable[str]) -> dict[str, TopicInfo]:
        """Those of `topics` that exist."""
        names = TopicCollection(list(dict.fromkeys(topics)))

        def ask(_again: bool) -> dict[str, TopicInfo]:
            found = {}
            futures = self.admin.describe_topics(names, request_timeout=TIMEOUT_SECONDS)
            for topic, future in futures.items():
                try:
                    about = future.result()
                except KafkaException as error:
                    self.admin.poll(0)
                    if error.args[0].code() != KafkaError.UNKNOWN_TOPIC_OR_PART:
                        raise
                else:
                    replicas = min((len(one.replicas) for one in about.partitions), default=0)
                    found[topic] = TopicInfo(str(about.topic_id), len(about.partitions), replicas)
            return found

        return self._retrying(ask, 0)

    def require(self, topic: str) -> TopicInfo:
        info = self.describe([topic]).get(topic)
        if info:
            return info
        raise InputError(
            f"Kafka at {self.broker} has no topic {topic}; check the name and --config, or start "
            "`streamer worker`, which creates a data set's topics"
        )

    def offsets(self, topic: str, partitions: int, which: str = "end") -> list[int]:
        """Each partition's "start", its "end", or the "stable" offset before open transactions."""
        return [bound.offset for bound in self.bounds(topic, partitions, which)]

    def bounds(self, topic: str, partitions: int, which: str) -> list[Bound]:
        """As `offsets`, with the leader epoch of each."""
        spec = OffsetSpec.earliest() if which == "start" else OffsetSpec.latest()  # type: ignore[no-untyped-call]
        level = IsolationLevel["READ_COMMITTED" if which == "stable" else "READ_UNCOMMITTED"]
        wanted = {TopicPartition(topic, partition): spec for partition in range(partitions)}

        def ask(again: bool) -> list[Bound]:
            if again:
                # librdkafka would otherwise go on naming the leader and epoch that it has cached.
                self.admin.list_topics(topic, TIMEOUT_SECONDS)
            futures = self.admin.list_offsets(
                wanted, isolation_level=level, request_timeout=TIMEOUT_SECONDS
            )
            found = {at.partition: future.result() for at, future in futures.items()}
            return [Bound(found[p].offset, found[p].leader_epoch) for p in range(partitions)]

        # A partition has no leader for a moment after it is created or moved.
        return self._retrying(ask, TIMEOUT_SECONDS)

    def _retrying(self, ask: Callable[[bool], _T], seconds: float) -> _T:
        """`ask` is told whether it has failed before."""
        if self._patient and self._has_answered:
            seconds = _OUTAGE_SECONDS
        deadline = time.monotonic() + seconds
        again = False
        while True:
            try:
                with self.guard():
                    answer = ask(again)
            except UnavailableError:
                if time.monotonic() > deadline:
                    raise
                again = True
                time.sleep(_RETRY_SECONDS)
            else:
                self._has_answered = True
                return answer

    @contextmanager
    def guard(self) -> Iterator[None]:
        try:
            yield
        except KafkaException as failure:
            raise self.explain(failure.args[0]) from None
        except SystemError as failure:
            # So confluent-kafka's `flush` passes on a fatal error, such as being fenced.
            if isinstance(failure.__cause__, KafkaException):
                raise self.explain(failure.__cause__.args[0]) from None
            raise

    def explain(self, error: KafkaError) -> StreamerError:
        # A failed login or handshake reaches the caller as a mere timeout. The callback knows why.
        error = self._refusal or error
        self._refusal = None
        if error.code() in _REFUSALS:
            return InputError(
                f"Kafka at {self.broker} refused access ({error.str()}); check the credentials, "
                "and grant the ACLs that `streamer topics` prints"
            )
        if error.code() == KafkaError._INVALID_ARG:
            return InputError(f"{error.str()}; correct the config's [kafka] table")
        if error.code() == KafkaError.MSG_SIZE_TOO_LARGE or "too large" in error.str():
            return UnavailableError(
                f"Kafka at {self.broker} refused a message as too large ({error.str()}); "
                "`streamer topics --check` names the topic whose max.message.bytes is too low"
            )
        if error.code() == KafkaError._FENCED:
            return UnavailableError("another process has taken over as the writer")
        return UnavailableError(
            f"cannot use Kafka at {self.broker} ({error.str()}); start it, or correct --broker or "
            "STREAMER_BROKER"
        )


def produce(producer: Any, topic: str, key: bytes | None, value: bytes | None, **more: Any) -> None:
    """Send a message, waiting while the producer's queue is full."""
    while True:
        try:
            producer.produce(topic, value, key, **more)
            return
        except BufferError:
            producer.poll(_FULL_QUEUE_SECONDS)
