"""The records of a store, as relations need them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from streamer.domain.records import Record, RecordId
from streamer.matching.columns import Column
from streamer.matching.matcher import Matcher
from streamer.queries.overshared import Overshared
from streamer.stages.engine import Engine
from streamer.stages.match.decision_log import DecisionLog
from streamer.stages.match.placeholders import Placeholders
from streamer.stages.reader import Reader
from streamer.state.tables import pack, unpack_all


class Specimen(NamedTuple):
    """A record, which stands for its exact copies in its cluster and source too."""

    record: Record
    cluster: str
    copies: list[RecordId]


class Population:
    """Reads every record once. A *place* is an index into `specimens`.

    Places follow the records' ids, so ties are broken alike whatever the order of arrival.
    """

    def __init__(self, engine: Engine) -> None:
        self.config = engine.setup.config
        self.model = engine.setup.model
        self.matcher = engine.scorer.matcher
        # A method may score in its own way, but the plain matcher always knows the columns.
        own = self.matcher if isinstance(self.matcher, Matcher) else None
        self.plain = own or Matcher(self.config, self.model)
        self.columns = self.plain.columns
        reader = Reader(engine.store)
        self.specimens = self._specimens(reader)
        records = [specimen.record for specimen in self.specimens]
        overshared = Overshared(engine.store, self.matcher)
        self.prepared = self.plain.prepare(overshared.left_out(records, self.plain.clean(records)))
        # What the matcher in use scores.
        self.profiles: Sequence[Any] = self.prepared
        if own is None:
            stored = list(map(pack, self.matcher.clean(records)))
            self.profiles = self.matcher.prepare(unpack_all(stored))
        homes = {id: one.cluster for one in self.specimens for id in one.copies}
        # The pairs of clusters that a person has said are different.
        self.parted = {
            frozenset((homes.get(a), homes.get(b)))
            for a, b, is_match in reader.labelled_pairs()
            if not is_match
        }

    def _specimens(self, reader: Reader) -> list[Specimen]:
        ignored = DecisionLog(reader.store).ignored().values()
        placeholders = Placeholders(self.matcher, ignored)
        found: dict[tuple[str, str, bytes], Specimen] = {}
        for record, cluster in sorted(reader.assigned(), key=lambda row: row[0].id):
            fields = placeholders.blanked(record.fields)
            content = (cluster, record.id.source, pack(sorted(fields.items())))
            specimen = found.setdefault(content, Specimen(Record(record.id, fields), cluster, []))
            specimen.copies.append(record.id)
        return list(found.values())

    def clusters(self, one: int, other: int) -> frozenset[str]:
        return frozenset((self.specimens[one].cluster, self.specimens[other].cluster))

    def filled(self, columns: Sequence[Column], places: Sequence[int]) -> tuple[str, ...]:
        """The fields of these columns in which any of these records has a value."""
        held = [self.specimens[place].record.fields for place in places]
        names = {name for column in columns for name in column.fields}
        return tuple(sorted(name for name in names if any(fields.get(name) for fields in held)))
