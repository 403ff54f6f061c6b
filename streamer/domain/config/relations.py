"""Settings for the relations between entities."""

from streamer.domain.config.section import Section


class RelationsConfig(Section):
    """Possible matches and shared values."""

    enabled: bool = False
    """Keep relations current in the store, and on Kafka publish them to NAME.relations."""
