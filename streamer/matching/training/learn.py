"""Works out a config's fields and a model from records."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from streamer.domain.config import Config
from streamer.domain.records import Change, RecordId
from streamer.matching.model import Model
from streamer.matching.training.guess import guess_types, survey


@dataclass(frozen=True)
class Learned:
    """The config with its fields filled in, the model, and what looked wrong."""

    config: Config
    model: Model
    warnings: list[str] = field(default_factory=list)


def learn(
    changes: Iterable[Change],
    config: Config,
    labels: Mapping[RecordId, str] | None = None,
    pairs: Sequence[tuple[RecordId, RecordId, bool]] = (),
    grow_to: int | None = None,
) -> Learned:
    """Learn from the records that are live after `changes`, which is read once."""
    live = {change.record: change.fields for change in changes}
    rows = [fields for _, fields in sorted(live.items()) if fields is not None]
    names = sorted({name for fields in rows for name in fields})
    types = guess_types(survey(rows, names), {n: f.type for n, f in config.fields.items()})
    fields = {name: {"type": kind} for name, kind in types.items()} | config.fields
    return Learned(config.changed({"fields": fields}), Model(len(rows)))
