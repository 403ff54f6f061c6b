"""Settings for reading records."""

from streamer.domain.config.section import Section


class RecordsConfig(Section):
    """Where a row's identity is."""

    id: str = "id"
    """The column that identifies a record within its source."""
    source: str = "source"
    """The column that names a record's source, if it is there."""
