"""Learns from files, topics or a store, and writes the config with its model."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from streamer.app.labels.applying import Labelling
from streamer.app.labels.file import read_label_file
from streamer.app.labels.report import label_charts
from streamer.app.learning import describe_methods, learn_all, method_charts
from streamer.app.proposal import Proposal
from streamer.app.spelling import check_named_sources, with_flags
from streamer.app.stores import open_used
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change
from streamer.formats.config_file import model_path, read_config, write_setup
from streamer.formats.files import InputFiles
from streamer.formats.model_report import write_report
from streamer.formats.output_paths import check_name, check_outputs
from streamer.formats.reading import Reading
from streamer.matching.training.learn import Learned
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.damage import diagnosing

_TOPIC = "kafka:"
_ROWS_PER_STEP = 5000


@dataclass(frozen=True)
class Init:
    """What was asked for. `settings` are written to the config, and `addresses` only used."""

    config: Path
    inputs: Sequence[str] = ()
    from_store: bool = False
    fields: Sequence[str] = ()
    labels: Path | None = None
    grow_to: int | None = None
    report: Path | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    addresses: Mapping[str, Any] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading)


def init_config(
    asked: Init,
    read_topic: Callable[[Config, str], Iterable[Change]],
    say: Callable[[str], None],
    advance: Callable[[int], None],
) -> tuple[Learned, list[Path]]:
    """What was learned, and the files that were written."""
    if not (asked.inputs or asked.from_store or asked.fields):
        raise InputError(
            "name a file or kafka:TOPIC to learn from, or give --from-store or --fields"
        )
    paths = [Path(name) for name in asked.inputs if not name.startswith(_TOPIC)]
    topics = [name.removeprefix(_TOPIC) for name in asked.inputs if name.startswith(_TOPIC)]
    config = read_config(asked.config) if asked.config.exists() else Config()
    config = with_flags(config, asked.settings)
    _check_report(asked, config, paths)
    connected = config.changed(asked.addresses)
    with ExitStack() as stack:
        sources: list[Iterable[Change]] = []
        decided = []
        if asked.from_store:
            store, stored = open_used(connected.store.url, config.name)
            reader = Reader(stack.enter_context(closing(store)))
            stack.enter_context(diagnosing(store))
            if not asked.config.exists():
                config = with_flags(stored.config, asked.settings).model_copy(
                    update={"model": None}
                )
            decided = reader.labelled_pairs()
            sources.append(Change(r.id, r.fields) for r, _ in reader.assigned())
        config, expected = _with_fields(config, asked.fields)
        files = InputFiles(paths, config, expected, asked.reading)
        stack.callback(lambda: list(map(say, files.notes)))
        config = files.config
        proposal = Proposal(files)
        connected = config.changed(asked.addresses)
        sources += [proposal.aligned(read_topic(connected, topic)) for topic in topics]
        if paths:
            sources.append(files.for_learning())
        labelling = Labelling(read_label_file(asked.labels, config), decided)
        changes = labelling.watched(_counted(chain(*sources), advance))
        learned = learn_all(
            changes,
            config,
            labelling.file.clusters,
            correct=labelling.corrected,
            pairs=decided,
            grow_to=asked.grow_to,
            expected=expected,
        )
        own_topics = [source for source, settings in config.inputs.items() if settings.topic]
        files.check_maps([*proposal.topic_sources, *own_topics])
        learned = replace(learned, config=proposal.added_to(learned.config))
    if learned.sample.sources:
        check_named_sources(asked.settings, learned.sample.sources)
    if not learned.config.fields and not config.matching.key:
        raise InputError("there are no fields to learn from; name those to expect with --fields")
    setup = Setup(learned.config, learned.model)
    written = [asked.config, write_setup(asked.config, setup)]
    for warning in labelling.warnings:
        say(f"warning: {warning}")
    for line in describe_methods(setup):
        say(line)
    if asked.report:
        write_report(asked.report, learned, label_charts(learned, labelling) + method_charts(setup))
        written.append(asked.report)
    return learned, written


def _with_fields(config: Config, fields: Sequence[str]) -> tuple[Config, list[str]]:
    """The config with the types given as NAME:TYPE, and all the names."""
    tables = config.model_dump(exclude_unset=True).get("fields", {})
    names = []
    for name, _, kind in (entry.partition(":") for entry in fields):
        if (name := name.strip()) and name not in (config.records.id, config.records.source):
            names.append(name)
            if kind:
                tables[name] = tables.get(name, {}) | {"type": kind.strip()}
    return config.changed({"fields": tables}), names


def _check_report(asked: Init, config: Config, paths: Sequence[Path]) -> None:
    spared = (asked.config, model_path(asked.config, config), asked.labels, *paths)
    if asked.report and asked.report.resolve() in {path.resolve() for path in spared if path}:
        raise InputError(f"--report would overwrite {asked.report}; name a new .html file")
    check_name("--report", asked.report, "HTML", ".html")
    check_outputs({"--report": asked.report}, {})


def _counted(changes: Iterator[Change], advance: Callable[[int], None]) -> Iterator[Change]:
    while step := list(islice(changes, _ROWS_PER_STEP)):
        yield from step
        advance(len(step))
