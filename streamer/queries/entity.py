"""A cluster's golden record, and why each value won."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from streamer.methods.fusion.entity import Entity
from streamer.methods.fusion.explain import explain
from streamer.queries.answers import Answer, count_records
from streamer.queries.lookup import live_cluster
from streamer.queries.references import Reference
from streamer.stages.engine import Engine
from streamer.stages.methods import fuser_for


@dataclass(frozen=True)
class GoldenRecord(Answer):
    """A cluster's fused values, with the evidence for each."""

    cluster: str
    entity: Entity

    def to_dict(self) -> dict[str, Any]:
        """The message on the entities topic, with the cluster and each field's reason."""
        reasons = {name: choice.reason for name, choice in self.entity.choices.items()}
        return {"cluster": self.cluster, **self.entity.to_dict(), "reasons": reasons}

    def _lines(self) -> Iterator[str]:
        yield f"{self.cluster} has {count_records(self.entity.size)}."
        yield from explain(self.entity)


def golden_record(engine: Engine, reference: Reference) -> GoldenRecord:
    """`reference` is a cluster's id, live or retired, or one of its records."""
    cluster, records = live_cluster(engine, reference)
    return GoldenRecord(cluster, fuser_for(engine.setup).fuse([records])[0])
