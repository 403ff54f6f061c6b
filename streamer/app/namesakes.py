"""Finds the record that a change was meant for, when only its source is wrong.

That happens when a column named "source" is plain data, such as where a lead came from, or when a
file of changes is taken for a source of its own.
"""

from collections import defaultdict
from itertools import chain

from streamer.app.existing import Existing
from streamer.app.staged import Staged
from streamer.domain.records import Change, Record, RecordId
from streamer.formats.files import InputFiles
from streamer.formats.input_sheet import Operation


class Namesakes:
    """The records of other sources, existing or in the input, that have the ids of `changes`."""

    def __init__(
        self, changes: list[Change], staged: Staged, files: InputFiles, existing: Existing
    ) -> None:
        self._mentioned = staged.order
        self._by_id: dict[str, list[Record]] = defaultdict(list)
        self._sources: set[str] = set()
        self._sources_share_ids = False
        asked = {change.record for change in changes}
        ids = {record.id for record in asked}
        # Rows with no operation, unlike the changes in doubt, show what the sources are.
        plain_rows = (
            Record(change.record, change.fields or {})
            for change in staged
            if change.record not in files.operations and change.record not in asked
        )
        source_of: dict[str, str] = {}
        for record in chain(existing.records(), plain_rows):
            source, id = record.id
            self._sources.add(source)
            self._sources_share_ids |= source_of.setdefault(id, source) != source
            if id in ids:
                self._by_id[id].append(record)
        for added, operation in files.operations.items():
            if added.id in ids and operation in (Operation.INSERT, Operation.UPSERT):
                self._by_id[added.id].append(Record(added, {}))

    def of(self, record: RecordId) -> list[Record]:
        """There are none for a known source, where sources plainly number their own records."""
        if self._sources_share_ids and record.source in self._sources:
            return []
        return [other for other in self._by_id.get(record.id, ()) if other.id != record]

    def left_behind(self, record: RecordId) -> list[Record]:
        """Those that the input does not mention, where each id so far has had one source."""
        if self._sources_share_ids or len(self._sources) < 2:
            return []
        return [other for other in self.of(record) if other.id not in self._mentioned]
