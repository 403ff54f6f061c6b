"""Settings for turning edges into clusters."""

from typing import Literal

from pydantic import Field

from streamer.domain.config.section import Section


class ClusteringConfig(Section):
    """How matches become clusters."""

    algorithm: Literal["connected", "greedy"] = "connected"
    """What is solved again after a change. Only "connected" is independent of arrival order."""
    objective: Literal["correlation"] = "correlation"
    """What a good clustering minimises."""
    exact_limit: int = Field(default=500, ge=1)
    """Components with more distinct records than this are maintained by GREEDY."""
