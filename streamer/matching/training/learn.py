"""Works out a config's fields and a model from records."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from streamer.domain.config import Config
from streamer.domain.config.matching import FieldConfig
from streamer.domain.records import Change
from streamer.matching.model import Model


@dataclass(frozen=True)
class Learned:
    """The config with its fields filled in, the model, and what looked wrong."""

    config: Config
    model: Model
    warnings: list[str] = field(default_factory=list)


def learn(changes: Iterable[Change], config: Config) -> Learned:
    """Learn from the records that are live after `changes`, which is read once."""
    live = {change.record: change.fields for change in changes}
    names = sorted({name for fields in live.values() for name in fields or ()})
    fields = config.fields or {name: FieldConfig(type="text") for name in names}
    return Learned(config.changed({"fields": fields}), Model(len(live)))
