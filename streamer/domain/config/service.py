"""Settings for the Kafka service."""

from streamer.domain.config.section import Section


class KafkaConfig(Section):
    """The broker and the topics."""

    broker: str = "localhost:9092"
    """Bootstrap servers. --broker and STREAMER_BROKER take precedence."""


class StoreConfig(Section):
    """Where state is kept."""

    url: str = "redis://localhost:6379"
    """A redis:// URL or a SQLite file. --store and STREAMER_STORE take precedence."""
