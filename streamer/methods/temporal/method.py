"""How the rest of streamer learns and runs temporal linkage."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from streamer.domain.config import Config
from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.records import Record, RecordId
from streamer.matching.model import Model
from streamer.methods.temporal.charts import decay_chart
from streamer.methods.temporal.decay import decay_at
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.learn import learn_knowledge
from streamer.methods.temporal.matcher import TemporalMatcher
from streamer.methods.temporal.solver import Binder
from streamer.methods.temporal.times import duration

Section: TypeAlias = Mapping[str, Any] | None

# GREEDY sees only pairs, so it shatters a long career. Binding is worth its cost far longer.
EXACT_LIMIT = 3000

_DESCRIBED_STEPS = (1, 5, 20)


def learn(
    settings: TemporalConfig,
    config: Config,
    model: Model,
    records: Sequence[Record],
    resolve: Callable[[Section], list[list[Record]]] | None = None,
    labels: Mapping[RecordId, str] | None = None,
) -> tuple[TemporalConfig, dict[str, Any]]:
    """`resolve` goes unused: a whole run for each round would cost more than a sample does."""
    return settings, learn_knowledge(settings, config, model, records, labels or {}).to_section()


def describe(settings: TemporalConfig, section: Section, bound: bool = True) -> list[str]:
    """`bound` says whether the clustering algorithm uses the binding."""
    heading = f"Time comes from {settings.time}, with {settings.binding if bound else 'no'} binding"
    if section is None:
        return [f"{heading} and default decay."]
    known = Knowledge.from_section(section)
    if settings.decay == "none":
        return [f"{heading} and no decay."]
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
    return lines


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
