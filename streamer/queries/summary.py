"""A summary of the clusters that a person can judge at a glance."""

import heapq
import random
from collections.abc import Iterator, Sequence

from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.methods.groups.method import Groups
from streamer.stages.group.reader import GroupReader
from streamer.stages.reader import Reader

_LARGEST = 5
_SAMPLES = 3
_MEMBERS_SHOWN = 3
_LINE_WIDTH = 110


def summary(reader: Reader, config: Config) -> Iterator[str]:
    """Counts, the largest clusters and a few sample matches, as lines."""
    state = reader.cluster_state()
    sizes = {c: len(nodes) for c, (_, nodes) in reader.stored_clusters() if len(nodes) > 1}
    yield (
        f"{state.records:,} records are {state.clusters:,} entities: {len(sizes):,} with several "
        f"records, and {state.clusters - len(sizes):,} with one."
    )
    if Groups().is_on(config):
        yield f"They form {GroupReader(reader.store).state().groups:,} groups."
    if not sizes:
        return
    compared = {name for name, field in config.fields.items() if field.type != "ignore"}
    columns = [column for column in reader.match_state().columns if column in compared]
    yield "Largest clusters:"
    for cluster in heapq.nlargest(_LARGEST, sizes, key=sizes.__getitem__):
        for record in reader.records(reader.members(cluster)[:1]):
            yield _line(f"{cluster:<7}{sizes[cluster]:>6,} records", record, columns)
    yield "Sample matches:"
    for cluster in random.Random(0).sample(list(sizes), min(_SAMPLES, len(sizes))):
        for place, record in enumerate(reader.records(reader.members(cluster)[:_MEMBERS_SHOWN])):
            yield _line(f"{'' if place else cluster:<7} {record.id!s:<13}", record, columns)


def _line(label: str, record: Record, columns: Sequence[str]) -> str:
    values = (record.fields.get(column) for column in columns)
    text = " | ".join(v if isinstance(v, str) else "; ".join(v) for v in values if v)
    line = f"  {label}  {' '.join(text.split())}"
    return line if len(line) <= _LINE_WIDTH else line[: _LINE_WIDTH - 1] + "…"
