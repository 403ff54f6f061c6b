"""How the rest of streamer learns and runs temporal linkage."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from streamer.domain.config import Config
from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.errors import InputError
from streamer.domain.records import Record
from streamer.matching.model import Model
from streamer.matching.protocol import Matching
from streamer.methods.method import Linkage, Training
from streamer.methods.temporal.charts import decay_chart
from streamer.methods.temporal.decay import decay_at
from streamer.methods.temporal.history import Period, history
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.learn import learn_knowledge
from streamer.methods.temporal.matcher import TemporalMatcher
from streamer.methods.temporal.solver import Binder
from streamer.methods.temporal.times import duration
from streamer.values.date_orders import DateOrders

Section: TypeAlias = Mapping[str, Any]

# GREEDY sees only pairs, so it shatters a long career. Binding is worth its cost far longer.
_EXACT_LIMIT = 3000

_DESCRIBED_STEPS = (1, 5, 20)


class Temporal(Linkage[TemporalConfig, Section, TemporalMatcher]):
    name = "temporal"
    flag = "--time"
    solver_name = "binding"
    has_own_model = True

    def settings(self, config: Config) -> TemporalConfig | None:
        return config.temporal if config.temporal.time else None

    def learn(
        self, settings: TemporalConfig, training: Training[Section]
    ) -> tuple[Config, Section]:
        """It never calls `resolve`: a whole run for each round would cost more than a sample."""
        config = training.config
        if "exact_limit" not in config.clustering.model_fields_set:
            config = config.changed({"clustering.exact_limit": _EXACT_LIMIT})
        known = learn_knowledge(settings, config, training.model, training.records, training.labels)
        return config, known.to_section()

    def describe(
        self, settings: TemporalConfig, learned: Section | None, config: Config
    ) -> list[str]:
        binding = settings.binding if config.clustering.takes_a_solver() else "no"
        heading = f"Time comes from {settings.time}, with {binding} binding"
        if learned is None:
            return [f"{heading} and default decay."]
        known = Knowledge.from_section(learned)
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
            columns = ", ".join(sorted(known.name_fields.values()))
            lines.append(f"A person's name comes from {columns}.")
        else:
            lines.append('No field holds a person\'s name. If one does, set its type to "name".')
        return lines

    def charts(self, settings: TemporalConfig, learned: Section | None) -> list[tuple[str, str]]:
        """A title and an SVG for each attribute's decay."""
        if learned is None or settings.decay == "none":
            return []
        known = Knowledge.from_section(learned)
        return [(f"Decay of {a.name}", decay_chart(a, known.unit)) for a in known.attributes]

    def matcher(
        self, settings: TemporalConfig, learned: Section | None, config: Config, model: Model
    ) -> TemporalMatcher:
        known = Knowledge.of(learned, config, settings.time)
        return TemporalMatcher(settings, known, config, model)

    def solver(
        self, settings: TemporalConfig, learned: Section | None, matcher: TemporalMatcher
    ) -> Binder:
        return Binder(settings, matcher)

    def history(
        self, config: Config, model: Model, matcher: Matching, records: Sequence[Record]
    ) -> dict[str, list[Period]]:
        """Each field's values in one cluster's records, from when to when."""
        settings = config.temporal
        known = Knowledge.of(model.sections.get(self.name), config, settings.time)
        orders = DateOrders(config, model.date_orders)
        return history(records, settings, known, matcher.canonical, orders)

    def variant(self, config: Config) -> tuple[str | None, bool]:
        """Its binding, and whether values decay: the two settings that the explorer varies."""
        settings = self.settings(config)
        return (settings.binding, settings.decay != "none") if settings else (None, False)

    def varied(self, config: Config, binding: str | None, decay: bool) -> Config:
        """The config with another binding, or with no decay."""
        if self.is_on(config):
            changes = {"temporal.binding": binding, "temporal.decay": None if decay else "none"}
            return config.changed(changes)
        if binding:
            raise InputError("a binding needs temporal linkage; build the data set with --time COL")
        return config
