"""An entity's history: which values it had, from when to when."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from streamer.domain.errors import InputError
from streamer.domain.suggestions import suggestion
from streamer.formats.tables.table import spelled_as
from streamer.methods.temporal.history import Period
from streamer.methods.temporal.method import Temporal
from streamer.queries.answers import Answer, count_records
from streamer.queries.lookup import live_cluster
from streamer.queries.references import Reference
from streamer.stages.engine import Engine

_PERIODS_SHOWN = 8


@dataclass(frozen=True)
class History(Answer):
    """Each field's values in a cluster, earliest first, with when each was first and last seen."""

    cluster: str
    size: int
    fields: Mapping[str, Sequence[Period]]

    def to_dict(self) -> dict[str, Any]:
        fields = {
            name: [
                {**period._asdict(), "records": [record._asdict() for record in period.records]}
                for period in periods
            ]
            for name, periods in self.fields.items()
        }
        return {"cluster": self.cluster, "size": self.size, "fields": fields}

    def _lines(self) -> Iterator[str]:
        yield f"{self.cluster} has {count_records(self.size)}."
        for name, periods in self.fields.items():
            yield name
            shown = periods[-_PERIODS_SHOWN:] if len(self.fields) > 1 else periods
            hidden = len(periods) - len(shown)
            if hidden:
                yield f"  {hidden:,} earlier; for all, add --field {name}"
            width = max(len(_when(period)) for period in shown)
            for period in shown:
                current = "  (current)" if period.current else ""
                yield f"  {_when(period):<{width}}  {period.value}{current}"


def entity_history(engine: Engine, reference: Reference, field: str | None = None) -> History:
    """`reference` is a cluster's id, live or retired, or one of its records."""
    setup = engine.setup
    if not Temporal().is_on(setup.config):
        raise InputError("this data set has no time column; build it with --time COL")
    cluster, records = live_cluster(engine, reference)
    fields = Temporal().history(setup.config, setup.model, engine.scorer.matcher, records)
    field = field and (spelled_as(field, fields) or field)
    if field is not None and field not in fields:
        fix = suggestion(field, fields, "it has")
        raise InputError(f"{cluster} has no values of {field!r}; {fix}")
    return History(cluster, len(records), {field: fields[field]} if field else fields)


def _when(period: Period) -> str:
    if period.first_seen == period.last_seen:
        return period.first_seen or "no time"
    return f"{period.first_seen} to {period.last_seen}"
