"""How the rest of streamer learns and runs temporal linkage."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from streamer.domain.config import Config
from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.errors import InputError
from streamer.domain.records import Record, RecordId
from streamer.domain.suggestions import suggestion
from streamer.matching.model import Model
from streamer.temporal.charts import decay_chart
from streamer.temporal.decay import decay_at
from streamer.temporal.knowledge import Knowledge
from streamer.temporal.learn import learn_knowledge
from streamer.temporal.matcher import TemporalMatcher
from streamer.temporal.profiles import unreadable_time
from streamer.temporal.solver import Binder
from streamer.temporal.times import duration, time_of

Section: TypeAlias = Mapping[str, Any] | None

# GREEDY sees only pairs, so it shatters a long career. Binding is worth its cost far longer.
EXACT_LIMIT = 3000

_DESCRIBED_STEPS = (1, 5, 20)
_EXAMPLES = 3


def learn(
    settings: TemporalConfig,
    config: Config,
    model: Model,
    records: Sequence[Record],
    resolve: Callable[[Section], list[list[Record]]] | None = None,
    labels: Mapping[RecordId, str] | None = None,
) -> tuple[TemporalConfig, dict[str, Any]]:
    """`resolve` goes unused: a whole run for each round would cost more than a sample does."""
    columns = sorted({name for record in records for name in record.fields})
    if records and settings.time not in columns:
        fix = suggestion(settings.time or "", columns, "the columns are")
        raise InputError(f"--time: there is no column {settings.time!r}; {fix}")
    warnings = time_warnings(settings, records)
    if warnings and all(time_of(r.fields, settings.time, None) is None for r in records):
        raise InputError(f"--time: {warnings[0]}")
    knowledge = learn_knowledge(settings, config, model, records, labels or {})
    knowledge.warnings = warnings
    return settings, knowledge.to_section()


def time_warnings(settings: TemporalConfig, records: Sequence[Record]) -> list[str]:
    """One line about the records whose time is given and cannot be read, if there are any."""
    unreadable = [
        (id, text) for id, fields in records if (text := unreadable_time(fields, settings.time))
    ]
    if not unreadable:
        return []
    examples = ", ".join(f"{text[:40]!r} in record {id}" for id, text in unreadable[:_EXAMPLES])
    return [
        f"{settings.time} is unreadable in {len(unreadable):,} of {len(records):,} records "
        f"({examples}), so no decay applies to them; write a year, a date or a timestamp, "
        "such as 2004 or 2004-07-02"
    ]


def describe(settings: TemporalConfig, section: Section) -> list[str]:
    heading = f"Time comes from {settings.time}, with {settings.binding} binding"
    if section is None:
        return [f"{heading} and default decay."]
    known = Knowledge.from_section(section)
    if settings.decay == "none":
        return [f"{heading} and no decay.", *known.warnings]
    source = "labelled entities" if known.labelled else "confident clusters"
    gaps = known.unit * np.array(_DESCRIBED_STEPS)
    lines = [
        f"{heading}. Decay was learned from {known.entities:,} {source}.",
        f"The chance of a change within {', '.join(map(duration, gaps))}:",
    ]
    for attribute in known.attributes:
        if attribute.kind != "list" and not attribute.fixed:
            chances = decay_at(attribute.disagreement, gaps, known.unit)
            lines.append(f"  {attribute.name}: {', '.join(f'{c:.0%}' for c in chances)}")
    if known.name_fields:
        lines.append(f"A person's name comes from {', '.join(sorted(known.name_fields.values()))}.")
    else:
        lines.append('No field holds a person\'s name. If one does, set its type to "name".')
    return lines + known.warnings


def charts(settings: TemporalConfig, section: Section) -> list[tuple[str, str]]:
    """A title and an SVG for each attribute's decay."""
    if section is None or settings.decay == "none":
        return []
    known = Knowledge.from_section(section)
    return [(f"Decay of {a.name}", decay_chart(a, known.unit)) for a in known.attributes]


def matcher(
    settings: TemporalConfig, section: Section, config: Config, model: Model
) -> TemporalMatcher:
    return TemporalMatcher(settings, Knowledge.of(section, config, settings.time), config, model)


def solver(settings: TemporalConfig, section: Section, matcher: TemporalMatcher) -> Binder:
    return Binder(settings, matcher)
