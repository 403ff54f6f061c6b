"""Settings for reading records and writing events."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from streamer.domain.config.section import Section

_Columns = str | Annotated[list[str], Field(min_length=1)]


def listed(paths: str | list[str]) -> list[str]:
    return [paths] if isinstance(paths, str) else paths


class RecordsConfig(Section):
    """Where a row's identity is."""

    id: str = "id"
    """The column that identifies a record within its source."""
    source: str = "source"
    """The column that names a record's source, if it is there."""
    registry: str | None = None
    """The URL of the Schema Registry. STREAMER_REGISTRY takes precedence."""
    versions: bool = True
    """Order Debezium's changes on the records topic by their log positions."""
    encoding: str | None = None
    """The encoding of files that are not Unicode, such as "cp1251". By default it is detected."""

    @field_validator("encoding")
    @classmethod
    def _reads_text(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                # Some codecs, such as hex and idna, exist and cannot read a file.
                b"a".decode(name, "ignore")
        except (LookupError, ValueError):
            raise ValueError(f"{name!r} is not an encoding; try one like cp1252") from None
        return name

    @field_validator("registry")
    @classmethod
    def _without_a_password(cls, url: str | None) -> str | None:
        # This table is copied into the store.
        if url and "@" in url:
            raise ValueError("a URL with a password belongs in STREAMER_REGISTRY; move it there")
        return url


class InputConfig(Section):
    """The source that names this table, however it arrives: as a file or on a topic."""

    topic: str | None = Field(default=None, pattern=r"^[A-Za-z0-9._-]{1,249}$")
    """A topic of your own that holds this source, to read beside the records topic."""
    format: Literal["auto", "rows", "debezium"] = "auto"
    """What a message holds. "rows" are never envelopes, and "debezium" rows may hold day counts."""
    id: _Columns | None = None
    """The id's column or columns. By default the key's columns, or else records.id."""
    fields: dict[str, _Columns] = Field(default_factory=dict)
    """Each field's column or dotted path, or a list of them. By default, every column."""
    keep_others: bool = False
    """Keep the columns that `fields` does not name, which are otherwise dropped."""
    distinct: bool | None = None
    """Whether this source has no duplicates of its own. Unset, it is learned."""
    dates: list[str] = Field(default_factory=list)
    """Columns that hold days since 1970, in messages that carry no schema."""
    decimals: dict[str, Annotated[int, Field(ge=-1000, le=1000)]] = Field(default_factory=dict)
    """Columns that hold base64 decimals, each with its scale, in messages with no schema."""
    versions: bool = True
    """Take versions from the database's log position, so that a repeated change is ignored."""
    unavailable: str = Field(default="__debezium_unavailable_value", min_length=1)
    """The connector's unavailable.value.placeholder. A field that holds it keeps its value."""

    def paths(self) -> dict[str, list[str]]:
        return {field: listed(paths) for field, paths in self.fields.items()}

    def expected_paths(self) -> list[str]:
        """The paths whose absence is a mistake. A column that would be kept anyway may lack."""
        return [
            path
            for field, paths in self.paths().items()
            if paths != [field] or not self.keep_others
            for path in paths
        ]


class EventsConfig(Section):
    """How results are written to Kafka."""

    format: Literal["json", "msgpack", "avro"] = "json"
    """The format of events. Avro is framed for the Schema Registry if records.registry is set."""
    connect_schema: bool = False
    """Wrap each message on `assignments` in its Kafka Connect schema, which a JDBC sink needs."""
