"""The base of every config table."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of the config file. A key's docstring becomes its comment and its schema text."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
