"""Settings for turning edges into clusters."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from streamer.domain.config.section import Section

_ALIASES = {"transitive": "closure", "transitive-closure": "closure", "dbindex": "db-index"}


class ClusteringConfig(Section):
    """How matches become clusters."""

    algorithm: Literal[
        "connected", "monoconnected", "iterative", "greedy", "naive", "cautious", "closure"
    ] = "connected"
    """What is solved again after a change. "connected", "cautious" and "closure" are independent
    of arrival order."""
    objective: Literal["correlation", "db-index"] = "correlation"
    """What a good clustering minimises."""
    exact_limit: int = Field(default=1000, ge=1)
    """Components with more distinct records than this are maintained by GREEDY."""

    @field_validator("algorithm", "objective", mode="before")
    @classmethod
    def _spelled_plainly(cls, name: object) -> object:
        if not isinstance(name, str):
            return name
        plain = name.lower().replace("_", "-")
        return _ALIASES.get(plain, plain)

    @model_validator(mode="after")
    def _objective_is_used(self) -> Self:
        if self.objective != "correlation" and self.algorithm in ("naive", "cautious", "closure"):
            raise ValueError(
                f"the {self.algorithm} algorithm cannot minimise {self.objective}; "
                "choose connected, monoconnected, iterative or greedy"
            )
        return self

    def takes_a_solver(self) -> bool:
        """Whether the algorithm hands its components to a solver, as --time and --unique need."""
        return self.algorithm in ("connected", "monoconnected", "iterative")

    def depends_on_history(self, component_size: int) -> bool:
        """Whether arrival order can change the clusters of a component of so many nodes."""
        if self.algorithm in ("connected", "cautious"):
            return component_size > self.exact_limit
        return self.algorithm != "closure"
