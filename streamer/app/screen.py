"""Screens files against lists: resolves them together, and writes what relates the two sides."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from streamer.app.run import Progress, Run, Say, run_files
from streamer.app.staged import Staged
from streamer.domain.errors import InputError
from streamer.formats.files import InputFiles, short_names
from streamer.formats.output_paths import STANDARD_OUTPUT, check_outputs
from streamer.formats.writers import Cell, Sheet, write_table
from streamer.queries.relations.screening import KINDS, Alert, Screening
from streamer.stages.engine import Engine

_COLUMNS = ("id", "name", "entry", "entry_name", "kind", "probability", "fields", "reason")
_ONE_SOURCE = (
    "the records and the list need different sources; give two different files, or name each "
    "file's source in turn with --as"
)
_NOTHING_IN_COMMON = (
    "the records and the list have no name, contact or identifier that is compared, so none could "
    "be flagged; say which columns go together, as in --map {source}.COLUMN=name"
)


def screen_files(run: Run, lists: Sequence[Path], out: Path, say: Say, progress: Progress) -> None:
    """`run` has the files to screen and how to read them, and no outputs."""
    paths = [*run.files, *lists]
    inputs = [path for path in paths if path != STANDARD_OUTPUT]
    check_outputs({"--out": out}, {"an input": inputs, "the config": filter(None, [run.config])})
    names = list(run.reading.sources or short_names(paths))
    ours = names[: len(run.files)]
    theirs = names[len(run.files) :]
    if len(names) != len(paths) or set(ours) & set(theirs):
        raise InputError(_ONE_SOURCE)

    def is_list(source: str) -> bool:
        # A workbook's sheets are sources of their own, as in "list:Sheet1".
        return source in theirs or source.startswith(tuple(f"{name}:" for name in theirs))

    def check(files: InputFiles, staged: Staged) -> None:
        """Refuse what would give no rows, and so pass for an all-clear."""
        own = (source for sheet in files.sheets if sheet.source_column for source in sheet.sources)
        if any(map(is_list, own)):
            raise InputError(_ONE_SOURCE)
        if not any(is_list(id.source) for id in staged.order):
            raise InputError("the list has no entries; check the file given to --against")
        if not files.config.matching.dedupe:
            raise InputError("screening needs matching; leave out --no-dedupe")

    def report(engine: Engine, staged: Staged) -> None:
        screening = Screening(engine, lambda id: is_list(id.source))
        sizes = Counter(id.source for id in staged.order)
        entries = sum(size for source, size in sizes.items() if is_list(source))
        if entries < len(staged.order) and not screening.is_comparable():
            raise InputError(_NOTHING_IN_COMMON.format(source=theirs[0]))
        alerts = screening.alerts()
        _write(alerts, out, len(sizes) > 2, run.raw_formulas)
        say(_summary(alerts, len(staged.order) - entries, entries))

    # A list is one source whatever its columns, since that is what tells the two sides apart.
    sources = run.reading.sources or [*[None] * len(ours), *theirs]
    reading = replace(run.reading, sources=sources)
    both = replace(run, files=paths, reading=reading, summarises=False, check_input=check)
    run_files(both, say, progress, report)


def _write(alerts: Sequence[Alert], path: Path, has_sources: bool, raw_formulas: bool) -> None:
    def rows() -> Iterator[list[Cell]]:
        for record, name, entry, entry_name, kind, probability, fields, reason in alerts:
            pair = [record.id, name, entry.id, entry_name]
            sources = [record.source, entry.source] if has_sources else []
            yield [*pair, kind, probability, list(fields), reason, *sources]

    columns = (*_COLUMNS, "source", "entry_source") if has_sources else _COLUMNS
    write_table(path, Sheet(columns, rows()), raw_formulas=raw_formulas, title="Screening")


def _summary(alerts: Sequence[Alert], records: int, entries: int) -> str:
    strongest = {alert.record: alert.kind for alert in reversed(alerts)}
    counts = Counter(strongest.values())
    matches, possible, shared = (counts[kind] for kind in KINDS)
    return (
        f"Records screened: {records:,}. List entries: {entries:,}. Records that match: "
        f"{matches:,}; that may match: {possible:,}; that only share something: {shared:,}."
    )
