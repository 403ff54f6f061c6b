"""Decides which of a batch's changes are applied, and what each leaves of its record.

An erasure always is. A change from a database's log is left to `sequencer.py`. Any other is applied
unless the record's version, its stamp or its erasure shows that the change is older.
"""

from dataclasses import dataclass
from itertools import zip_longest

from streamer.domain.erasure import Erasure
from streamer.domain.records import SettledChange
from streamer.domain.stamps import has_strayed, is_overtaken
from streamer.stages.jobs import Batch, Refusal
from streamer.stages.match.rows import Rows, predates_erasure
from streamer.stages.match.sequencer import Sequencer
from streamer.stages.match.trail import overridden
from streamer.state.tables import StoredRecord


@dataclass
class Tally:
    """What one batch adds to the totals of these names in `MatchState`."""

    stale: int = 0
    barred: int = 0
    strays: int = 0
    stray: str = ""


def admit(batch: Batch, rows: Rows, refusals: list[Refusal]) -> Tally:
    """Apply the changes to `rows`, which holds their records. Dead letters go to `refusals`."""
    tally = Tally()
    sequencer = Sequencer(rows, batch.changes, refusals)
    after = rows.after
    for change, stamp in zip_longest(batch.changes, batch.stamps):
        if change.origin:
            change = sequencer.admit(change, change.origin, stamp)
            if change is None:
                continue
        stored = after[change.record]
        fields = change.fields
        version = change.version
        erased = trail = None
        if isinstance(change, Erasure):
            after[change.record] = _erased(change, stamp, stored)
            continue
        if stored.stamp is not None and not batch.restoring and has_strayed(stamp, stored.stamp):
            tally.strays += 1
            tally.stray = change.record.key
        if type(change) is SettledChange:
            erased = change.erased
            trail = change.trail
        elif stored.erased and predates_erasure(change, stamp, stored):
            tally.stale += 1
            tally.barred += fields is not None
            continue
        elif _is_stale(version, stamp, stored):
            tally.stale += 1
            continue
        else:
            if stored.trail:
                trail = overridden(stored.trail, fields is None, version is not None)
            if version is None:
                version = stored.version
        after[change.record] = StoredRecord(fields, version, stored.node, stamp, erased, trail)
    tally.stale += sequencer.repeats
    tally.barred += sequencer.barred
    return tally


def _erased(change: Erasure, stamp: int | None, stored: StoredRecord) -> StoredRecord:
    erasure = change.over(stored.fields, stored.version)
    trail = stored.trail and overridden(stored.trail, deleted=True, versioned=False)
    return StoredRecord(None, erasure.version, stored.node, stamp, erasure.fingerprint, trail)


def _is_stale(version: int | None, stamp: int | None, stored: StoredRecord) -> bool:
    """Versions decide where both have one and they differ. Otherwise stamps do."""
    if version is None or stored.version is None or version == stored.version:
        return stored.stamp is not None and is_overtaken(stamp, stored.stamp)
    return version < stored.version
