"""Where the result of `pivot` differs from a data set's stored clusters."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from streamer.domain.records import RecordId
from streamer.formats.writers import Sheet, write_table
from streamer.stages.reader import Reader


class Difference(NamedTuple):
    """A record whose two clusters have different members. None: that side lacks the record."""

    record: RecordId
    stored: str | None
    found: int | None


def differences(reader: Reader, assigned: Iterable[tuple[RecordId, int]]) -> list[Difference]:
    found = dict(assigned)
    sizes = Counter(found.values())
    differing: list[Difference] = []
    for cluster, members in reader.clusters():
        labels = [found.pop(member, None) for member in members]
        if len(set(labels)) > 1 or labels[0] is None or sizes[labels[0]] != len(members):
            differing += map(Difference, members, [cluster] * len(members), labels)
    return differing + [Difference(record, None, label) for record, label in found.items()]


def write_differences(path: Path, differing: Iterable[Difference], raw_formulas: bool) -> None:
    rows = ((id, source, stored, found) for (source, id), stored, found in differing)
    sheet = Sheet(["id", "source", "stored_cluster_id", "cluster_id"], rows)
    write_table(path, sheet, raw_formulas=raw_formulas)


def describe(differing: list[Difference], shown: int = 5) -> list[str]:
    if not differing:
        return ["The result is the same as the stored clusters."]
    moved: dict[str, Counter[int]] = {}
    for _, stored, found in differing:
        if stored and found:
            moved.setdefault(stored, Counter())[found] += 1
    lines = [f"The result differs from the store for {len(differing):,} records."]
    for stored, parts in sorted(moved.items(), key=lambda item: -item[1].total())[:shown]:
        places = ", ".join(f"{count} in {found}" for found, count in parts.most_common(shown))
        how = "is split" if len(parts) > 1 else "is part of a larger cluster"
        lines.append(f"  {stored} {how}: {places}{', ...' * (len(parts) > shown)}")
    if len(moved) > shown:
        lines.append(f"  and {len(moved) - shown:,} more clusters; --differences FILE lists all")
    one_sided = sum(not (stored and found) for _, stored, found in differing)
    if one_sided:
        lines.append(f"  {one_sided:,} are on one side only, as when changes are in flight")
    return lines
