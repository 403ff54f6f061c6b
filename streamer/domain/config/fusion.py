"""Settings for golden records, and for linkage under uniqueness constraints."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from streamer.domain.config.section import Section
from streamer.domain.values import as_text


class FieldRule(Section):
    """How one field of a golden record is chosen."""

    rule: Literal["vote", "newest", "sources", "prefer", "longest", "all"] = "vote"
    """A weighted vote, the newest value, the first of `sources` or of `values`, the longest value,
    or all values."""
    sources: list[str] = Field(default_factory=list)
    """For "sources": the most trusted first. If none of them has a value, the rest vote."""
    by: str | None = None
    """For "newest": the column that dates a record. The default is the --time column."""
    values: list[str] = Field(default_factory=list)
    """For "prefer": the most wanted first. If no record has any of them, the rest vote."""
    format: Literal["e164", "iso", "name"] | None = None
    """Write a phone as +12025550111, a date as 1985-03-14, or a name as Sheila Cooley."""
    region: str | None = None
    """For "e164": the country of numbers that have no country code, such as "US"."""

    @field_validator("values", mode="before")
    @classmethod
    def _as_text(cls, values: object) -> object:
        """TOML's `false` and `0` stand for the text that records hold."""
        if not isinstance(values, list):
            return values
        return [as_text(value) if isinstance(value, int | float) else value for value in values]

    @model_validator(mode="after")
    def _settings_fit_the_rule(self) -> Self:
        if (self.rule == "sources") != bool(self.sources):
            raise ValueError('rule = "sources" and a list of sources go together; give both')
        if self.by is not None and self.rule != "newest":
            raise ValueError('only rule = "newest" reads by; set that rule, or remove by')
        if (self.rule == "prefer") != bool(self.values):
            raise ValueError('rule = "prefer" and a list of values go together; give both')
        if self.region is not None and self.format != "e164":
            raise ValueError('only format = "e164" reads region; set that format, or remove region')
        return self

    def only_formats(self) -> bool:
        """Whether it leaves the choice of value as it would be with no rule."""
        return self.format is not None and "rule" not in self.model_fields_set


class FusionConfig(Section):
    """How conflicting values are settled."""

    fields: dict[str, FieldRule] = Field(default_factory=dict)
    """Rules for single fields. The others are voted on, or with --time take the newest value."""
    unique: list[str] = Field(default_factory=list)
    """Columns of which most entities have one value, and their own, such as a phone."""
    identifier: list[str] = Field(default_factory=list)
    """With `unique`: the columns that name an entity. `init` picks them if there are none."""
    several_values: float = Field(default=0.3, ge=0, le=1)
    """The largest share of entities that have several values of a unique column."""
    shared_values: float = Field(default=0.3, ge=0, le=1)
    """The largest share of a unique column's values that belong to several entities."""
    source_violations: float = Field(default=0.2, ge=0, le=1)
    """The chance that one source gives an entity several values of a unique column."""

    @model_validator(mode="after")
    def _each_column_has_one_role(self) -> Self:
        columns = self.unique + self.identifier
        for column in columns:
            if columns.count(column) > 1:
                raise ValueError(f"unique and identifier name {column} twice; remove one")
        return self
