"""Writes a store's current clusters to a file."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Fields, Record, RecordId
from streamer.formats.output import Headers, Layout
from streamer.formats.output_paths import output_format
from streamer.formats.tables.table import OWN_SHEETS
from streamer.formats.writers import Cell, Sheet, write_table
from streamer.methods.groups.method import Groups
from streamer.queries.confidence import pages
from streamer.queries.doubts import Doubts
from streamer.stages.engine import Engine
from streamer.stages.group.reader import GroupReader
from streamer.stages.reader import Reader
from streamer.stages.scorer import Scorer
from streamer.state.setup import Setup
from streamer.state.store import Store

_ROWS_PER_PAGE = 1000
# Makes a named tuple without running Python.
_new = tuple.__new__


class _Placed(NamedTuple):
    record: Record
    cluster: str
    confidence: float


@dataclass(frozen=True)
class Shape:
    """What the input looked like, for an output that looks like it."""

    headers: Headers = field(default_factory=dict)
    # Records that are not listed come first, a cluster at a time.
    order: Collection[RecordId] = ()
    # What to write in place of the fields, for the records that a mapping has reshaped.
    cells: Mapping[RecordId, Fields] = field(default_factory=dict)
    # The fields that the input's columns filled, and so that `headers` stands for.
    filled: Collection[str] = ()


def export(
    store: Store,
    config: Config,
    out: Path | None,
    *,
    shape: Shape | None = None,
    entities: Path | None = None,
    raw_formulas: bool = False,
    scorer: Scorer | None = None,
) -> None:
    """A row for each record: its columns, `cluster_id`, any `group_id` and `confidence`."""
    reader, shape = Reader(store), shape or Shape()
    if entities:
        from streamer.app.entities_file import write_entities

        write_entities(store, _setup(store), entities, raw_formulas)
    if out is None:
        return
    scorer = scorer or Engine(store, _setup(store)).scorer
    is_workbook = output_format(out) == "xlsx"
    doubts = Doubts(store, scorer.threshold)
    places: dict[str, tuple[str, float]] = {}
    for page in pages(store, scorer):
        places.update((key, (cluster, sure)) for key, cluster, sure in page.places())
        if is_workbook:
            doubts.note(page)
    sourced = any(RecordId.from_key(key).source for key in places if key[0] == "[")
    layout = Layout(config, _fields(reader, places, shape), sourced, shape.headers, shape.cells)
    grouped = Groups().is_on(config)
    # Only a workbook, which has a limit on its rows, keeps one for each cluster in memory.
    best: dict[str, _Placed] = {}

    def rows() -> Iterator[list[Cell]]:
        for page in _in_order(places, shape.order, reader):
            groups = GroupReader(store).groups_of([one.cluster for one in page]) if grouped else ()
            for place, one in enumerate(page):
                if is_workbook:
                    best[one.cluster] = max(best.get(one.cluster, one), one, key=_completeness)
                group = groups[place : place + 1]
                yield [*layout.cells(one.record), one.cluster, *group, one.confidence]

    def entity_rows() -> Iterator[list[Cell]]:
        for cluster, size in Counter(cluster for cluster, _ in places.values()).items():
            if cluster in best:
                yield [*layout.cells(best[cluster].record), cluster, size]

    records, deduplicated, doubtful = OWN_SHEETS
    write_table(
        out,
        Sheet(layout.columns(["cluster_id", *["group_id"] * grouped, "confidence"]), rows()),
        raw_formulas=raw_formulas,
        title=records,
        more_sheets={
            deduplicated: Sheet(layout.columns(["cluster_id", "records"]), entity_rows()),
            doubtful: _doubtful_pairs(doubts, reader, layout),
        },
    )


def _fields(reader: Reader, keys: Collection[str], shape: Shape) -> list[str]:
    """A field that only a mapping made needs a column only for records that came earlier."""
    fields = reader.columns()
    if shape.cells and {id.key for id in shape.order}.issuperset(keys):
        return [name for name in fields if name not in shape.filled]
    return list(fields)


def _setup(store: Store) -> Setup:
    setup = Setup.stored(store)
    if setup is None:
        raise InputError("the store holds no data set; check --store")
    return setup


def _completeness(placed: _Placed) -> tuple[int, float]:
    return sum(map(bool, placed.record.fields.values())), placed.confidence


def _in_order(
    places: Mapping[str, tuple[str, float]], order: Iterable[RecordId], reader: Reader
) -> Iterator[list[_Placed]]:
    listed = {id.key: id for id in order}
    ids = chain(
        ((key, RecordId.from_key(key)) for key in places if key not in listed),
        (item for item in listed.items() if item[0] in places),
    )
    while page := dict(islice(ids, _ROWS_PER_PAGE)):
        found = zip(page.items(), reader.stored(list(page.values())), strict=True)
        yield [
            _new(_Placed, (_new(Record, (id, stored.fields)), *places[key]))
            for (key, id), stored in found
            if stored.fields is not None
        ]


def _doubtful_pairs(doubts: Doubts, reader: Reader, layout: Layout) -> Sheet:
    """Each pair on one row, with the two values of each column side by side."""

    def rows() -> Iterator[list[Cell]]:
        for one, other, probability in doubts.ranked():
            records, clusters = reader.records([one, other]), reader.clusters_of([one, other])
            if len(records) == 2:
                pairs = zip(*map(layout.cells, records), strict=True)
                verdict = "merged" if clusters[0] == clusters[1] else "kept apart"
                yield [probability, verdict, *clusters, *(cell for pair in pairs for cell in pair)]

    *columns, cluster = layout.columns(["cluster_id"])
    sides = [f"{column} ({side})" for column in (cluster, *columns) for side in "AB"]
    return Sheet(["probability", "verdict", *sides], rows())
