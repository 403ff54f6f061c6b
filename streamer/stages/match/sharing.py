"""Notices when a value is held by too many entities to be evidence, and when it no longer is.

1. Each commit notes in the index of `holders.py` which values its records gain and lose.
2. A crowded value is *over-shared* if its holders have more unlike names than its bound. That is a
   function of the current records alone, so no order of arrival leaves a trace.
3. An over-shared value is left out of its holders' profiles. When a verdict changes, the holders
   move to other nodes, as they do after a decision, and through the same backlog.

A verdict changes at most once in a commit. It changes at the bound, where the holders are only a
few entities, so a value that hovers there costs each time what those few cost.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain

from streamer.domain.events import SHARED_CAUSE
from streamer.domain.records import Record, RecordId
from streamer.matching.holdings import has_more_entities
from streamer.matching.matcher import Matcher
from streamer.matching.protocol import Matching
from streamer.matching.watched import Watched
from streamer.stages.match.drafts import Draft, draft
from streamer.stages.match.holders import Changes, Holders
from streamer.stages.match.placeholders import Placeholders
from streamer.stages.scorer import Scorer
from streamer.state import tables
from streamer.state.store import Store, Writes
from streamer.state.tables import StoredRecord, pack, unpack

Accepted = Mapping[RecordId, tuple[StoredRecord, StoredRecord]]


def watched_by(matcher: Matching) -> Watched:
    """A method with a matcher of its own has its own way with shared values."""
    return matcher.watched if isinstance(matcher, Matcher) else Watched([])


class Sharing:
    """Serves one commit, or one question."""

    def __init__(
        self, store: Store, matcher: Matching, ignored: Placeholders, counted: Placeholders
    ) -> None:
        """People have declared that the `ignored` values never count, and `counted` ones always."""
        self._store = store
        self._matcher = matcher
        self._ignored = ignored
        self._counted = counted
        self.watched = watched_by(matcher)
        self.holders = Holders(store)
        self._tokens: dict[RecordId, list[bytes]] = {}
        # Whether each value that has been asked about is over-shared.
        self._verdicts: dict[bytes, bool] = {}
        self._overturned: list[bytes] = []
        self._rows: dict[bytes, bytes | None] = {}

    def count(self, accepted: Accepted, drafts: Mapping[RecordId, Draft]) -> None:
        """Enter the changes in the index, and judge the crowded values that they touch."""
        if not self.watched.kinds:
            return
        changes: dict[bytes, Changes] = {}
        former = [
            Record(id, old.fields)
            for id, (old, new) in accepted.items()
            if old.fields is not None and old.fields != new.fields
        ]
        before = dict(zip((id for id, _ in former), self._read(former), strict=True))
        for id, (old, new) in accepted.items():
            name, tokens = self._read_new(id, new, drafts)
            self._tokens[id] = tokens
            key = id.key
            if old.fields is None:
                for token in tokens:
                    changes.setdefault(token, {})[key] = name
                continue
            old_name, old_tokens = before.get(id, (name, tokens))
            for token in tokens:
                change = changes.setdefault(token, {})
                if name != old_name or token not in old_tokens:
                    change[key] = name
            for token in old_tokens:
                if token not in tokens:
                    changes.setdefault(token, {})[key] = None
        crowded = self.holders.change(changes, [kind.bound for kind in self.watched.kinds])
        self._load(crowded)
        for token in filter(changes.get, crowded):
            names = Counter(self.holders.sample(token).values())
            verdict = has_more_entities(names, self.watched.kind_of(token).bound)
            self._rows[token] = pack(names.total()) if verdict else None
            if verdict != self._verdicts[token]:
                self._verdicts[token] = verdict
                self._overturned.append(token)

    def prompted(self) -> dict[str, str]:
        """The keys of the other records that the new verdicts move, each with the cause."""
        prompted = {
            key: SHARED_CAUSE + self.watched.kind_of(token).name
            for token in self._overturned
            for key in self.holders.everyone(token)
        }
        for id in self._tokens if prompted else ():
            prompted.pop(id.key, None)
        return prompted

    def look_up(self, records: Sequence[Record]) -> None:
        """Learn of the values of records that have not changed."""
        for record, (_, tokens) in zip(records, self._read(records), strict=True):
            self._tokens[record.id] = tokens
        self._load(token for record in records for token in self._tokens[record.id])

    def uncounted(self, record: Record) -> list[bytes]:
        """The over-shared values of a record that was counted or looked up."""
        tokens = list(filter(self._verdicts.get, self._tokens[record.id]))
        matcher = self._matcher
        # Answers know a record by all its values. Only other such records will have kept this one.
        if tokens and isinstance(matcher, Matcher) and matcher.is_answered(record):
            return []
        if tokens and self._counted.held_by(record.fields):
            ((_, unmarked),) = self._read(self._counted.without([record]))
            return [token for token in tokens if token in unmarked]
        return tokens

    def redrafted(
        self, scorer: Scorer, accepted: Accepted, drafts: Mapping[RecordId, Draft]
    ) -> dict[RecordId, Draft]:
        """New drafts for those of the records that hold an over-shared value."""
        if not any(self._verdicts.values()):
            return {}
        records, profiles, constraints = [], [], []
        for id, drafted in drafts.items():
            record = Record(id, accepted[id][1].fields or {})
            if tokens := self.uncounted(record):
                records.append(record)
                profiles.append(self.watched.without(unpack(drafted.profile), tokens))
                constraints.append(drafted.constraint)
        redone = draft(scorer, self._ignored.without(records), constraints, profiles)
        return dict(zip((record.id for record in records), redone, strict=True))

    def holders_of(self, values: Collection[tuple[str, str]]) -> Iterator[Record]:
        """The records whose profiles may change with a decision on these fields' values."""
        wanted = Placeholders(self._matcher, values)
        tokens = [self._tokens_of(*value) for value in values]
        if not all(tokens):
            yield from wanted.holders(self._store)
            return
        # A column holds only the first few values of a long list. A later one can matter only to a
        # record that has had an earlier one ignored.
        kinds = {token[0] for token in chain(*tokens)}
        tokens += [self._tokens_of(*value) for value in self._ignored.values]
        keys = {
            key.encode()
            for token in set(chain(*tokens))
            if token[0] in kinds
            for key in self.holders.everyone(token)
        }
        yield from wanted.among(self._store, sorted(keys))

    def _tokens_of(self, field: str, value: str) -> list[bytes]:
        """None, if the index cannot find the value's holders."""
        if field not in self.watched.indexed:
            return []
        return self._read([Record(RecordId("", ""), {field: value})])[0][1]

    def writes(self) -> Writes:
        return {
            tables.HOLDERS: self.holders.rows,
            tables.HOLDER_PAGES: self.holders.pages,
            tables.OVERSHARED: self._rows,
        }

    def _read(self, records: Sequence[Record]) -> list[tuple[int, list[bytes]]]:
        if not self.watched.kinds:
            return [(0, [])] * len(records)
        return list(map(self.watched.read, self._matcher.clean(records)))

    def _read_new(
        self, id: RecordId, row: StoredRecord, drafts: Mapping[RecordId, Draft]
    ) -> tuple[int, list[bytes]]:
        """The index has ignored values too, so that it depends on no decision."""
        if row.fields is None:
            return 0, []
        if self._ignored.values and self._ignored.held_by(row.fields):
            return self._read([Record(id, row.fields)])[0]
        return self.watched.read(unpack(drafts[id].profile))

    def _load(self, tokens: Iterable[bytes]) -> None:
        if unknown := list(set(tokens).difference(self._verdicts)):
            rows = self._store.get(tables.OVERSHARED, unknown)
            self._verdicts.update(zip(unknown, (row is not None for row in rows), strict=True))
