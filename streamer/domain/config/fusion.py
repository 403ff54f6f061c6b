"""Settings for golden records, and for linkage under uniqueness constraints."""

from typing import Literal, Self

from pydantic import Field, model_validator

from streamer.domain.config.section import Section


class FieldRule(Section):
    """How one field of a golden record is chosen."""

    rule: Literal["vote", "newest", "sources", "longest", "all"] = "vote"
    """A weighted vote, the newest value, the first of `sources`, the longest, or all values."""
    sources: list[str] = Field(default_factory=list)
    """For "sources": the most trusted first. If none of them has a value, the rest vote."""
    by: str | None = None
    """For "newest": the column that dates a record. The default is the --time column."""

    @model_validator(mode="after")
    def _settings_fit_the_rule(self) -> Self:
        if (self.rule == "sources") != bool(self.sources):
            raise ValueError('rule = "sources" and a list of sources go together; give both')
        if self.by is not None and self.rule != "newest":
            raise ValueError('only rule = "newest" reads by; set that rule, or remove by')
        return self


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
