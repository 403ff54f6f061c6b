"""What some records are like, in the ways in which later data may drift from a model's."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from streamer.domain.records import Record

# With more, a source is no system but a shop or a user, and a new one is no news.
_MOST_SOURCES = 100


@dataclass(frozen=True)
class Census:
    """An empty one says nothing, as in a model that was not learned from records."""

    # How many records there are, and how many of them match another.
    records: int = 0
    matched: int = 0
    # For each source: its records, and how many of them have a value in each field.
    sources: Mapping[str, int] = field(default_factory=dict)
    filled: Mapping[str, Mapping[str, int]] = field(default_factory=dict)

    @classmethod
    def of(cls, records: Sequence[Record], fields: Collection[str], matched: int) -> "Census":
        sources = Counter(record.id.source for record in records)
        if len(sources) > _MOST_SOURCES:
            return cls(len(records), matched)
        filled = {source: Counter[str]() for source in sources}
        for id, values in records:
            filled[id.source].update([name for name in fields if values.get(name)])
        plain = {source: dict(counts) for source, counts in filled.items()}
        return cls(len(records), matched, dict(sources), plain)
