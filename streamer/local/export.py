"""Writes a store's current clusters to a file."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import RecordId
from streamer.formats.output import Headers, Layout
from streamer.formats.tables.table import OWN_SHEETS
from streamer.formats.writers import Cell, Sheet, output_format, write_table
from streamer.local.confidence import Placed, Placements
from streamer.stages.engine import Engine
from streamer.stages.group_reader import GroupReader
from streamer.stages.reader import Reader
from streamer.stages.scorer import Scorer
from streamer.stages.setup import Setup
from streamer.stages.store import Store

# Gives a cell for each of some records.
ExtraColumn: TypeAlias = Callable[[Sequence[Placed]], Sequence[Cell]]

_ROWS_PER_PAGE = 5000


@dataclass(frozen=True)
class Shape:
    """What the input looked like, for an output that looks like it."""

    headers: Headers = field(default_factory=dict)
    # Records that are not listed come first, a cluster at a time.
    order: Iterable[RecordId] = ()


def export(
    store: Store,
    config: Config,
    out: Path | None,
    *,
    shape: Shape | None = None,
    extra: Mapping[str, ExtraColumn] | None = None,
    entities: Path | None = None,
    raw_formulas: bool = False,
    scorer: Scorer | None = None,
) -> None:
    """A row for each record: its columns, `cluster_id`, any `extra` columns and `confidence`."""
    reader, shape, extra = Reader(store), shape or Shape(), dict(extra or {})
    if config.groups.enabled:
        extra["group_id"] = lambda page: GroupReader(store).groups_of([p.cluster for p in page])
    if entities:
        from streamer.local.entities_file import write_entities

        write_entities(store, _setup(store), entities, raw_formulas)
    if out is None:
        return
    sourced = any(member.source for _, members in reader.clusters() for member in members)
    layout = Layout(config, reader.match_state().columns, sourced, shape.headers)
    is_workbook = output_format(out) == "xlsx"
    placements = Placements(
        store, scorer or Engine(store, _setup(store)).scorer, find_doubts=is_workbook
    )
    # Only a workbook, which has a limit on its rows, keeps one for each cluster in memory.
    best: list[tuple[Placed, int]] = []

    def each_record() -> Iterator[Placed]:
        for members in placements:
            if is_workbook:
                best.append((max(members, key=_completeness), len(members)))
            yield from members

    def rows() -> Iterator[list[Cell]]:
        placed = _in_order(each_record(), shape.order, reader)
        while page := list(islice(placed, _ROWS_PER_PAGE)):
            for one, *more in zip(page, *(column(page) for column in extra.values()), strict=True):
                yield [*layout.cells(one.record), one.cluster, *more, one.confidence]

    records, deduplicated, doubtful = OWN_SHEETS
    write_table(
        out,
        Sheet(layout.columns(["cluster_id", *extra, "confidence"]), rows()),
        raw_formulas=raw_formulas,
        title=records,
        more_sheets={
            deduplicated: Sheet(
                layout.columns(["cluster_id", "records"]),
                ([*layout.cells(one.record), one.cluster, size] for one, size in best),
            ),
            doubtful: _doubtful_pairs(placements, reader, layout),
        },
    )


def _setup(store: Store) -> Setup:
    setup = Setup.stored(store)
    if setup is None:
        raise InputError("the store holds no data set; check --store")
    return setup


def _completeness(placed: Placed) -> tuple[int, float]:
    return sum(map(bool, placed.record.fields.values())), placed.confidence


def _in_order(
    placed: Iterable[Placed], order: Iterable[RecordId], reader: Reader
) -> Iterator[Placed]:
    """The listed records are read a second time, so that their fields need not wait in memory."""
    waiting: dict[RecordId, tuple[str, float] | None] = dict.fromkeys(order)
    for one in placed:
        if one.record.id in waiting:
            waiting[one.record.id] = one.cluster, one.confidence
        else:
            yield one
    ids = iter(waiting)
    while page := list(islice(ids, _ROWS_PER_PAGE)):
        for record in reader.records(page):
            if place := waiting[record.id]:
                yield Placed(record, *place)


def _doubtful_pairs(placements: Placements, reader: Reader, layout: Layout) -> Sheet:
    """Each pair on one row, with the two values of each column side by side."""

    def rows() -> Iterator[list[Cell]]:
        for one, other, probability in placements.doubts():
            records, clusters = reader.records([one, other]), reader.clusters_of([one, other])
            if len(records) == 2:
                pairs = zip(*map(layout.cells, records), strict=True)
                verdict = "merged" if clusters[0] == clusters[1] else "kept apart"
                yield [probability, verdict, *clusters, *(cell for pair in pairs for cell in pair)]

    *columns, cluster = layout.columns(["cluster_id"])
    sides = [f"{column} ({side})" for column in (cluster, *columns) for side in "AB"]
    return Sheet(["probability", "verdict", *sides], rows())
