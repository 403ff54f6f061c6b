"""Resolves data frames by the same steps as `run` does files."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, overload

from streamer.app.run import Run, known_setup, run_files
from streamer.app.staged import Staged
from streamer.cli.model_flags import model_settings
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.formats.files import InputFiles
from streamer.formats.reading import Reading
from streamer.formats.tables.table import Table
from streamer.frames.display import Display
from streamer.frames.frame import Frame
from streamer.frames.keywords import parsed, reworded
from streamer.methods.groups.method import Groups
from streamer.queries.confidence import pages
from streamer.stages.engine import Engine
from streamer.stages.group.reader import GroupReader

_Path = str | os.PathLike[str]
_Frames = TypeVar("_Frames")
# Rows are numbered from 1, as in a file, where a frame's own positions begin at 0.
_LABELS_NEED_IDS = (
    "labels name records by id, and the frame has no ids; give it an id column, or in pandas call "
    "rename_axis('id') to use its index"
)


@overload
def resolve(frames: _Frames, /, **flags: Any) -> _Frames: ...
@overload
def resolve(first: Any, second: Any, /, *others: Any, **flags: Any) -> tuple[Any, ...]: ...
def resolve(
    *frames: Any,
    config: _Path | None = None,
    store: _Path | None = None,
    labels: Any = None,
    progress: bool | None = None,
    **flags: Any,
) -> Any:
    """A pandas, Polars or Arrow frame again, with `cluster_id` and `confidence` for each row.

    Several frames are each a source, and come back as they were given: a dict by source name, a
    list or a tuple. `flags` are the model flags of `streamer run`, as in `one_per_source=True`.
    `labels` is a file or a frame of true clusters or judged pairs, as for `--labels`.
    `progress` is shown in a notebook or a terminal, unless it is given.

    >>> import polars
    >>> people = polars.DataFrame({"name": ["Mara Voss", "Mara Voss", "Ivo Brandt"]})
    >>> resolve(people, key="name", progress=False)["cluster_id"].n_unique()
    2
    """
    given = frames[0] if len(frames) == 1 else frames
    inputs = _inputs(given)
    display = Display(progress)
    results: dict[str, list[Any]] = {}

    def collect(engine: Engine, staged: Staged) -> None:
        results.update(_results(engine, staged))

    def check(_: InputFiles, staged: Staged) -> None:
        if (
            staged.numbered_sources
            and isinstance(run.labels, Table)
            and not run.reading.number_rows
        ):
            raise InputError(_LABELS_NEED_IDS)

    try:
        run = replace(_run(inputs, config, store, flags), labels=_labels(labels), check_input=check)
        display.say(f"Reading {sum(map(len, inputs)):,} rows")
        run_files(run, display.say, display.progress, collect)
    except InputError as error:
        raise InputError(reworded(str(error))) from None
    display.warn()
    outputs = []
    start = 0
    for frame in inputs:
        rows = slice(start, start + len(frame))
        outputs.append(frame.with_results({name: cells[rows] for name, cells in results.items()}))
        start = rows.stop
    if isinstance(given, Mapping):
        return dict(zip(given, outputs, strict=True))
    if isinstance(given, list):
        return outputs
    return tuple(outputs) if isinstance(given, tuple) else outputs[0]


def _inputs(given: Any) -> list[Frame]:
    if not isinstance(given, Mapping | list | tuple):
        return [Frame(given, None)]
    if not given:
        raise InputError("resolve needs a frame; give one, or a list or a dict of several")
    named = given.items() if isinstance(given, Mapping) else enumerate(given, 1)
    return [Frame(native, str(name)) for name, native in named]


def _labels(given: Any) -> Path | Table | None:
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        return Path(given)
    return Frame(given, "labels").table("id")


def _run(
    inputs: Sequence[Frame], config: _Path | None, store: _Path | None, flags: Mapping[str, Any]
) -> Run:
    args = parsed(flags)
    settings = model_settings(args)
    config_file = None if config is None else Path(config)
    address = None if store is None else os.fspath(store)
    setup = known_setup(config_file, address, settings)
    id_column = (setup.config if setup else Config().changed(settings)).records.id
    return Run(
        files=(),
        out=None,
        config=config_file,
        store=address,
        settings=settings,
        reading=Reading(replace=args.replace, number_rows=args.number_rows, maps=args.maps or ()),
        tables=[frame.table(id_column) for frame in inputs],
    )


def _results(engine: Engine, staged: Staged) -> dict[str, list[Any]]:
    """The new columns, for the rows of all the frames in turn. A deleted record has nulls."""
    places = {
        key: (cluster, confidence)
        for page in pages(engine.store, engine.scorer)
        for key, cluster, confidence in page.places()
    }
    rows = [places.get(change.record.key, (None, None)) for change in staged]
    clusters = [cluster for cluster, _ in rows]
    results: dict[str, list[Any]] = {"cluster_id": clusters}
    if Groups().is_on(engine.setup.config):
        results["group_id"] = GroupReader(engine.store).groups_of([c or "" for c in clusters])
    results["confidence"] = [confidence for _, confidence in rows]
    return results
