"""The mapping that `init` proposes for each source, from its headers and its values.

It only renames: columns that hold one thing get one field. Fields of different shapes, such as a
full name and its parts, stay as they are and are compared by their types.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from streamer.domain.config import Config
from streamer.domain.config.inputs import InputConfig
from streamer.domain.records import Change
from streamer.formats.files import InputFiles
from streamer.formats.nesting import parents
from streamer.formats.tables.table import Table

_Fields = Mapping[str, str | list[str]]

# How many of a source's messages show what its columns are.
_SAMPLE_CHANGES = 500


class Proposal:
    def __init__(self, files: InputFiles) -> None:
        self._files = files
        # For each source on a topic, the field of each of its columns.
        self._renamed: dict[str, dict[str, str]] = {}
        self.topic_sources: set[str] = set()

    def aligned(self, changes: Iterable[Change]) -> Iterator[Change]:
        """A topic's changes, with each source's columns aligned as a file's would be."""
        inputs = self._files.config.inputs
        waiting: defaultdict[str, list[Change]] = defaultdict(list)
        for change in changes:
            source = change.record.source
            self.topic_sources.add(source)
            if not source or (source in inputs and inputs[source].fields):
                yield change
            elif source in self._renamed:
                yield self._rename(change)
            else:
                waiting[source].append(change)
                if len(waiting[source]) == _SAMPLE_CHANGES:
                    yield from self._align(source, waiting.pop(source))
        for source in sorted(waiting):
            yield from self._align(source, waiting[source])

    def _align(self, source: str, changes: list[Change]) -> Iterator[Change]:
        rows = [change.fields for change in changes if change.fields]
        columns = list(dict.fromkeys(column for row in rows for column in row))
        # An empty list leaves a column of its own name, which holds no value.
        lists = parents(columns)
        columns = [column for column in columns if column not in lists]
        table = Table(source, columns, lambda: enumerate(map(dict, rows)))
        self._renamed[source] = self._files.alignment.align(table, columns, {}, ())
        return map(self._rename, changes)

    def _rename(self, change: Change) -> Change:
        if change.fields is None:
            return change
        names = self._renamed[change.record.source]
        return replace(change, fields={names.get(c, c): v for c, v in change.fields.items()})

    def added_to(self, config: Config) -> Config:
        """The config with a `fields` table for each source. The input must have been read."""
        inputs = config.model_dump(exclude_unset=True).get("inputs", {})
        for source, fields, is_named in self._proposed():
            renames = any(paths != field for field, paths in fields.items())
            if fields and (renames or is_named or source in inputs):
                settings = inputs.setdefault(source, {})
                stated = settings.get("fields", {})
                if not stated:
                    settings["keep_others"] = True
                settings["fields"] = {**fields, **stated}
        return config.changed({"inputs": inputs or None})

    def _proposed(self) -> Iterator[tuple[str, _Fields, bool]]:
        """Each source, its mapping, and whether it is a whole file or sheet."""
        results = self._files.results()
        for sheet in self._files.sheets:
            for source, mapping in sheet.sources.items():
                fields = {f: c for f, c in mapping.as_settings().items() if f not in results}
                yield source, fields, bool(source) and not sheet.source_column
        for source, renamed in self._renamed.items():
            yield source, {field: column for column, field in renamed.items()}, False


def mapping_lines(config: Config) -> Iterator[str]:
    """Each source's columns, with the field that each fills and that field's type."""
    for source, settings in config.inputs.items():
        if settings.fields:
            yield f"Mapping of {source or 'the records with no source'}:"
            yield from _source_lines(config, settings)


def _source_lines(config: Config, settings: InputConfig) -> Iterator[str]:
    columns = {field: ", ".join(paths) for field, paths in settings.paths().items()}
    column_width = max(map(len, columns.values()))
    field_width = max(map(len, columns))
    for field, column in columns.items():
        kind = config.fields[field].type if field in config.fields else "no values"
        yield f"  {column:{column_width}} -> {field:{field_width}}  {kind}"
