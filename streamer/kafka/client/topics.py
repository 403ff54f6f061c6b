"""A data set's topics, groups and transactional id: their names and the settings they need."""

from typing import get_args

from streamer.domain.config import Config
from streamer.domain.config.service import TopicKind

KINDS: tuple[TopicKind, ...] = get_args(TopicKind)

_COMPACTED = ("current", "edges", "assignments", "entities", "relations", "checkpoints", "models")
_KEPT_FOR_EVER = ("cluster-changes", "group-changes", "decisions")
_ONE_PARTITION = ("decisions", "control", "dead-letters", "checkpoints", "models")
USUAL_REPLICAS = 3
# A write that two brokers hold outlives either of them.
SAFE_IN_SYNC = 2
# Compacted topics that hold field values.
ERASED: tuple[TopicKind, ...] = ("current", "entities")
# The erasure deadline is cut into steps. A segment may stay open for one, and the writer closes it
# within another. The rest is left for the broker to compact it.
_ERASURE_STEPS = 4
_SECONDS_PER_HOUR = 3600


class Topics:
    """`topics["records"]` is the records topic's name."""

    def __init__(self, config: Config) -> None:
        kafka = config.kafka
        self._kafka = kafka
        self._names = {kind: kafka.topics.get(kind, f"{config.name}.{kind}") for kind in KINDS}
        # A deployment that does not use relations needs no topic or ACL for them.
        self.kinds = [kind for kind in KINDS if kind != "relations" or config.relations.enabled]
        self.group = kafka.group or f"{config.name}.match"
        self.control_group = kafka.control_group or f"{config.name}.control"
        self.transactional_id = kafka.transactional_id or f"{config.name}.writer"
        self.erasure_step_seconds = kafka.erase_within_hours * _SECONDS_PER_HOUR / _ERASURE_STEPS

    def __getitem__(self, kind: TopicKind) -> str:
        return self._names[kind]

    def partitions(self, kind: TopicKind) -> int:
        return 1 if kind in _ONE_PARTITION else self._kafka.partitions

    def settings(self, kind: TopicKind) -> dict[str, str]:
        if kind in _KEPT_FOR_EVER:
            return {"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "-1"}
        if kind in ERASED:
            lag = str(max(1, round(self.erasure_step_seconds * 1000)))
            return {"cleanup.policy": "compact", "max.compaction.lag.ms": lag}
        return {"cleanup.policy": "compact"} if kind in _COMPACTED else {}


def in_sync_setting(replicas: int) -> dict[str, str]:
    """With two replicas, the broker's setting chooses between safety and carrying on."""
    if replicas == SAFE_IN_SYNC:
        return {}
    return {"min.insync.replicas": str(min(replicas, SAFE_IN_SYNC))}
