"""The values that too many entities share to count as evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from streamer.domain.records import Record, RecordId
from streamer.matching.columns import MISSING
from streamer.matching.matcher import Evidence, Matcher
from streamer.matching.protocol import Matching
from streamer.stages.match.decision_log import DecisionLog
from streamer.stages.match.holders import SAMPLE_SIZE
from streamer.stages.match.placeholders import Placeholders
from streamer.stages.match.sharing import Sharing
from streamer.stages.reader import Reader
from streamer.state.store import Store
from streamer.state.tables import OVERSHARED, unpack

_MOST_LISTED = 20
# A holder that people have answered about keeps the value, so one is not enough to ask.
_HOLDERS_ASKED = 10


@dataclass(frozen=True)
class OversharedValue:
    field: str
    # As it is once cleaned.
    value: str
    # How many records hold it. The count stops at `SAMPLE_SIZE`.
    records: int

    def __str__(self) -> str:
        held = f"{self.records:,}{' or more' * (self.records >= SAMPLE_SIZE)}"
        return f"{self.field} {self.value!r} is shared by {held} records, so not counted"


class Overshared:
    """Serves one question."""

    def __init__(self, store: Store, matcher: Matching) -> None:
        self._store = store
        self._matcher = matcher
        decision_log = DecisionLog(store)
        self._ignored = Placeholders(matcher, decision_log.ignored().values())
        counted = Placeholders(matcher, decision_log.counted().values())
        self._sharing = Sharing(store, matcher, self._ignored, counted)

    def most_held(self) -> list[OversharedValue]:
        """Values that people have ruled on are left out."""
        return list(islice(self._values(), _MOST_LISTED))

    def _values(self) -> Iterator[OversharedValue]:
        rows = chain.from_iterable(self._store.scan(OVERSHARED))
        watched = self._sharing.watched
        for negative, token in sorted((-unpack(row), token) for token, row in rows):
            holder = islice(self._sharing.holders.everyone(token), _HOLDERS_ASKED)
            for record in Reader(self._store).records(list(map(RecordId.from_key, holder))):
                self._sharing.look_up([record])
                (profile,) = self._matcher.clean(self._ignored.without([record]))
                value = watched.value(profile, token)
                if value and token in self._sharing.uncounted(record):
                    yield OversharedValue(watched.kind_of(token).name, value, -negative)
                    break

    def evidence(self, a: Record, b: Record) -> Sequence[Evidence]:
        """The matcher's reasons without the over-shared values, and a line for each of those."""
        self._sharing.look_up([a, b])
        tokens = [self._sharing.uncounted(a), self._sharing.uncounted(b)]
        a, b = self._ignored.without([a, b])
        if not (any(tokens) and isinstance(self._matcher, Matcher)):
            return self._matcher.explain(a, b)
        watched = self._sharing.watched
        profiles = self._matcher.clean([a, b])
        rows = self._matcher.explain(a, b, list(map(watched.without, profiles, tokens)))
        for token in dict.fromkeys(chain(*tokens)):
            left, right = (
                watched.value(profile, token) if token in held else ""
                for profile, held in zip(profiles, tokens, strict=True)
            )
            kind = watched.kind_of(token)
            rows = [
                row for row in rows if row.field not in kind.columns or row.level != MISSING.name
            ]
            level = f"shared by {self._entities(token)}, so not counted"
            rows.append(Evidence(kind.name, left, right, level, 0.0))
        return rows

    def _entities(self, token: bytes) -> str:
        sample = list(map(RecordId.from_key, self._sharing.holders.sample(token)))
        count = len(set(Reader(self._store).clusters_of(sample)) - {None})
        noun = "people" if self._sharing.watched.of_people else "entities"
        return f"{'over ' * (len(sample) >= SAMPLE_SIZE)}{count:,} {noun}"
