"""A relation: what is known of two clusters that are not one."""

from dataclasses import dataclass

POSSIBLE_MATCH = "possible-match"
SHARED = "shared"


@dataclass(frozen=True)
class Relation:
    """Two clusters that may be one (`possible-match`), or that have a rare value (`shared`).

    `probability` is that of their being one entity, and `fields` are those in which they agree.
    `sources_a` and `sources_b` are those of each cluster's records.
    """

    cluster_a: str
    cluster_b: str
    kind: str
    probability: float
    fields: tuple[str, ...]
    reason: str
    sources_a: tuple[str, ...]
    sources_b: tuple[str, ...]

    @property
    def key(self) -> str:
        """What names it while its details change."""
        return f"{self.cluster_a}:{self.cluster_b}:{self.kind}"
