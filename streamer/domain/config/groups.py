"""Settings for group linkage."""

from typing import Literal

from pydantic import Field

from streamer.domain.config.section import Section


class GroupsConfig(Section):
    """Which different entities belong to one chain, organisation or household."""

    enabled: bool = False
    """Link clusters into groups."""
    kind: Literal["chains", "organisations", "households"] | None = None
    """What a group is. If unset, `init` chooses chains, or organisations for people."""
    common: list[str] | None = None
    """Columns that a group's members have in common, the name first. Chosen by `init` if unset."""
    dominant: list[str] | None = None
    """Columns in which a group often has one main value, such as phone and website."""
    multi: list[str] | None = None
    """Columns in which a group has several values, such as category. They are weak evidence."""
    shared_hosts: list[str] = Field(default_factory=list)
    """Domains that serve unrelated businesses, beside those that are built in or learned."""
    robustness: int = Field(default=2, ge=0, le=10)
    """A core stays connected when any this many members are taken out."""
    join_by_name: bool = True
    """Let a listing join the one group that bears its name, with no phone or site in common."""
