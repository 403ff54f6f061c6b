"""Settings for following entities through time."""

from typing import Literal, TypeAlias

from pydantic import Field

from streamer.domain.config.section import Section

DateOrder: TypeAlias = Literal["day-first", "month-first"]


class TemporalConfig(Section):
    """Temporal linkage, for records whose entities change over the years."""

    time: str | None = None
    """The field that says when a record was true. Setting it turns temporal linkage on."""
    date_order: DateOrder | None = None
    """How 03/04/2020 is read, in `time` and in fusion's `by` columns. By default it is learned."""
    binding: Literal["pooled", "early", "late", "adjusted", "probabilistic", "none"] = "pooled"
    """How records are bound into clusters. "none" is correlation clustering."""
    decay: Literal["probabilistic", "deterministic", "single-count", "none"] = "probabilistic"
    """How decay is learned. With "none", the gap between two records is not evidence."""
    similarity: Literal["odds", "average"] = "odds"
    """How fields add up: as learned log odds, or as an average weighted by decay."""
    start: Literal["late", "early"] = "late"
    """The binding whose result "adjusted" starts from."""
    deletion: Literal["threshold", "top-k", "gap", "none"] = "threshold"
    """Which weak edges late binding drops."""
    top_k: int = Field(default=2, ge=1)
    """How many edges of a record "top-k" keeps."""
    gap: float = Field(default=0.1, gt=0, le=1)
    """The drop in similarity at which "gap" stops keeping edges."""
    continuity: float = Field(default=0.5, gt=0, le=20)
    """How strongly "adjusted" and "probabilistic" prefer a cluster that is near in time."""
