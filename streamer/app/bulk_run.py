"""Resolves a run's input by the bulk plan, and writes it out in its own order."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from streamer.app.staged import Staged
from streamer.bulk.resolve import Where, resolve_in_bulk
from streamer.domain.records import Record
from streamer.formats.files import InputFiles
from streamer.formats.output import Layout
from streamer.formats.writers import Cell, Sheet, write_table
from streamer.queries.summary import MEMBERS_SHOWN, Summary
from streamer.state.setup import Setup


class BulkRun:
    def __init__(
        self, staged: Staged, setup: Setup, where: Where, advance: Callable[[int], None]
    ) -> None:
        self._staged = staged
        self._config = setup.config
        # The names of the live records' fields, in order of first sight.
        self._columns: dict[str, object] = {}
        self._resolved = resolve_in_bulk(self._noted(), staged.live_count(), setup, where, advance)

    def _noted(self) -> Iterator[Record]:
        for record in self._staged.live():
            if not record.fields.keys() <= self._columns.keys():
                self._columns |= dict.fromkeys(record.fields)
            yield record

    def write(self, files: InputFiles, out: Path, raw_formulas: bool) -> Iterator[str]:
        """Returns the lines of a summary."""
        sizes = np.bincount(self._resolved.clusters, minlength=1)
        several = np.flatnonzero(sizes > 1)
        summary = Summary(
            len(self._resolved.clusters),
            len(sizes) - 1,
            {
                f"c{cluster}": size
                for cluster, size in zip(several, sizes[several].tolist(), strict=True)
            },
        )
        shown: dict[str, list[Record]] = {cluster: [] for cluster in summary.shown}
        # A field that only a mapping made has its cells under the input's own headers.
        mapped = files.mapped_fields() if files.cells else ()
        sourced = any(id.source for id in self._staged.order)
        fields = [name for name in self._columns if name not in mapped]
        layout = Layout(self._config, fields, sourced, files.headers(), files.cells)

        def rows() -> Iterator[list[Cell]]:
            places = zip(
                self._resolved.clusters.flat,
                map(float, self._resolved.confidences.flat),
                strict=True,
            )
            for record, (number, confidence) in zip(self._staged.live(), places, strict=True):
                cluster = f"c{number}"
                if cluster in shown and len(shown[cluster]) < MEMBERS_SHOWN:
                    shown[cluster].append(record)
                yield [*layout.cells(record), cluster, confidence]

        write_table(
            out,
            Sheet(layout.columns(["cluster_id", "confidence"]), rows()),
            raw_formulas=raw_formulas,
        )
        return summary.lines(shown, list(self._columns), self._config)
