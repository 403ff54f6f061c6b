"""What a user knows for certain, whatever the model makes of a pair."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from streamer.domain.config.section import Section

Kind = Literal["apart_on", "together_on", "block_on"]
KINDS: tuple[Kind, ...] = ("apart_on", "together_on", "block_on")

_Name = Annotated[str, Field(min_length=1)]


class RuleConfig(Section):
    """One rule. It has exactly one of `apart_on`, `together_on` and `block_on`."""

    name: str | None = None
    """What `explain` calls it."""
    apart_on: _Name | None = None
    """No cluster holds two different values of this field."""
    together_on: tuple[_Name, ...] = ()
    """Records that are equal in all of these fields share a cluster."""
    block_on: tuple[_Name, ...] = ()
    """Records that are equal in all of these fields are compared: a blocking key of your own."""
    sources: tuple[_Name, ...] = ()
    """The sources whose records it binds. By default, all."""

    @field_validator("together_on", "block_on", "sources", mode="before")
    @classmethod
    def _one_is_a_list(cls, names: Any) -> Any:
        return [names] if isinstance(names, str) else names

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if sum(bool(getattr(self, kind)) for kind in KINDS) != 1:
            raise ValueError(
                "a rule needs exactly one of apart_on, together_on and block_on; "
                "give each a [[rules]] table of its own"
            )
        return self

    @property
    def kind(self) -> Kind:
        return next(kind for kind in KINDS if getattr(self, kind))

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.apart_on,) if self.apart_on else self.together_on or self.block_on

    def __str__(self) -> str:
        """As in: "one passport" (apart on passport, in crm)."""
        meaning = f"{self.kind.replace('_', ' ')} {' and '.join(self.columns)}"
        if self.sources:
            meaning += f", in {' and '.join(self.sources)}"
        return f'"{self.name}" ({meaning})' if self.name else f'"{meaning}"'
