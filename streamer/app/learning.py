"""Learns a whole model: matching first, then temporal linkage, fusion and groups."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

from streamer.app.spelling import respelled
from streamer.domain.caveats import Caveat
from streamer.domain.config import Config
from streamer.domain.records import Change, Record, RecordId
from streamer.matching.training.doubts import ABOUT_WEIGHTS_AND_KEYS
from streamer.matching.training.learn import Learned, learn
from streamer.methods.temporal.time_columns import learn_times
from streamer.stages.engine import Engine
from streamer.stages.methods import solver_warnings
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore

_BATCH_SIZE = 5000


def learn_all(
    changes: Iterable[Change],
    config: Config,
    labels: Mapping[RecordId, str] | None = None,
    *,
    fusing: bool = True,
    **options: Any,
) -> Learned:
    """Like `learn`, whose `options` it takes. Without `fusing`, sources are not judged."""
    learned = learn(changes, config, labels, **options)
    sample = learned.sample
    warnings: list[Caveat] = []
    named = {"temporal.time": config.temporal.time, "fusion.unique": config.fusion.unique or None}
    config = learned.config.changed(respelled(named, sample.fields))
    records = cache(lambda: sorted(sample.first(len(sample)), key=lambda record: record.id))
    if config.time_columns():
        config, texts = learn_times(config, records(), sorted(sample.fields))
        warnings += [Caveat("times", text) for text in texts]
    fusing = fusing and sample.is_sourced()
    setup = _learn_methods(Setup(config, learned.model), records, labels, fusing)
    if config.temporal.time:
        kept = [each for each in learned.warnings if each.code not in ABOUT_WEIGHTS_AND_KEYS]
        learned = replace(learned, warnings=kept, scores=())
    warnings += solver_warnings(config) + learned.warnings
    return replace(learned, config=setup.config, model=setup.model, warnings=warnings)


def _learn_methods(
    setup: Setup,
    records: Callable[[], list[Record]],
    labels: Mapping[RecordId, str] | None,
    fusing: bool,
) -> Setup:
    if setup.config.temporal.time and "exact_limit" not in setup.config.clustering.model_fields_set:
        # GREEDY, which knows nothing of time, would shatter a person with many records.
        limit = {"clustering.exact_limit": _method("temporal").EXACT_LIMIT}
        setup = Setup(setup.config.changed(limit), setup.model)
    for name in _in_use(setup.config, fusing):
        config, model = setup.config, setup.model

        def resolve(section: Any, name: str = name, before: Setup = setup) -> list[list[Record]]:
            return _clusters(_trial(before, name, section), records())

        settings, section = _method(name).learn(
            getattr(config, name), config, model, records(), resolve, labels or {}
        )
        chosen = settings.model_dump(exclude_unset=True)
        sections = {**model.sections, name: section} if section else model.sections
        setup = Setup(config.changed({name: chosen or None}), replace(model, sections=sections))
    return setup


def describe_methods(setup: Setup) -> list[str]:
    config, sections = setup.config, setup.model.sections
    lines = []
    for name in _in_use(config, "fusion" in sections):
        options = {"bound": config.clustering.takes_a_solver()} if name == "temporal" else {}
        lines += _method(name).describe(getattr(config, name), sections.get(name), **options)
    return lines


def method_charts(setup: Setup) -> list[tuple[str, str]]:
    """Titles and SVG for `init`'s report."""
    settings, section = setup.config.temporal, setup.model.sections.get("temporal")
    return list(_method("temporal").charts(settings, section)) if settings.time else []


def _in_use(config: Config, fusing: bool) -> list[str]:
    """In order: each works on the clusters that those before it give."""
    uses = {
        "temporal": config.temporal.time,
        "fusion": fusing or config.fusion.unique,
        "groups": config.groups.enabled,
    }
    return [name for name, used in uses.items() if used]


def _method(name: str) -> Any:
    return import_module(f"streamer.methods.{name}.method")


def _trial(setup: Setup, name: str, section: Any) -> Setup:
    """With no groups, and with the method off if it has no `section`."""
    off = {"groups": Config().groups} | ({} if section else {name: getattr(Config(), name)})
    sections = {**setup.model.sections, name: section}
    return Setup(setup.config.model_copy(update=off), replace(setup.model, sections=sections))


def _clusters(setup: Setup, records: Sequence[Record]) -> list[list[Record]]:
    engine = Engine(MemoryStore(), setup)
    for start in range(0, len(records), _BATCH_SIZE):
        engine.apply([Change(*record) for record in records[start : start + _BATCH_SIZE]])
    by_id = {record.id: record for record in records}
    clusters = sorted(sorted(members) for _, members in Reader(engine.store).clusters())
    return [[by_id[member] for member in members] for members in clusters]
