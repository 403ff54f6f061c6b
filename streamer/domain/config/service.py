"""Settings for the Kafka service."""

from typing import Annotated, Literal

from pydantic import Field

from streamer.domain.config.section import Section

TopicKind = Literal[
    "records",
    "current",
    "edges",
    "cluster-changes",
    "group-changes",
    "assignments",
    "entities",
    "relations",
    "decisions",
    "control",
    "dead-letters",
    "checkpoints",
    "models",
]
_TopicName = Annotated[str, Field(pattern=r"^[A-Za-z0-9._-]{1,249}$")]


class KafkaConfig(Section):
    """The broker and the topics."""

    broker: str = "localhost:9092"
    """Bootstrap servers. --broker and STREAMER_BROKER take precedence."""
    topics: dict[TopicKind, _TopicName] = Field(default_factory=dict)
    """Names to use instead of NAME.records and so on."""
    group: str | None = None
    """The match workers' consumer group. The default is NAME.match."""
    control_group: str | None = None
    """The consumer group that reads the control topic. The default is NAME.control."""
    transactional_id: str | None = None
    """The cluster writer's transactional id. The default is NAME.writer."""
    create_topics: bool = True
    """When false, missing topics are an error. `streamer topics` prints what to create."""
    partitions: int = Field(default=3, ge=1)
    """Partitions of new topics. The records topic's count limits the number of match workers."""
    replication: int | None = Field(default=None, ge=1)
    """Replicas of new topics. The default is 3, or the number of brokers if that is less."""
    erase_within_hours: float = Field(default=168, gt=0)
    """Kafka is told to compact a deleted record's values away within this time."""
    batch_size: int = Field(default=5000, ge=1, le=100_000)
    """The most messages that a match worker takes at once."""
    rebuild: bool = True
    """When the store is behind the topics: rebuild it, or if false, stop with instructions."""
    security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    """How to connect to the brokers."""
    sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "PLAIN"
    """The password comes from STREAMER_KAFKA_PASSWORD or STREAMER_KAFKA_PASSWORD_FILE."""
    username: str | None = None
    """The SASL user. STREAMER_KAFKA_USERNAME takes precedence."""
    ca_file: str | None = None
    """PEM certificates to trust instead of the system's."""
    cert_file: str | None = None
    """A PEM client certificate, for mutual TLS."""
    key_file: str | None = None
    """The client certificate's PEM key."""


class StoreConfig(Section):
    """Where state is kept."""

    url: str = "redis://localhost:6379"
    """A redis:// URL or a SQLite file. --store and STREAMER_STORE take precedence."""
