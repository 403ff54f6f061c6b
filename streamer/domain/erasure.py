"""A delete that the erased record's own messages cannot undo, however often they are sent again.

A record with a version is left with the next one, so only a newer change brings it back. A record
without is left with a fingerprint of its fields, so only other fields do. An ordinary delete takes
the fingerprint away.
"""

import json
import re
from dataclasses import dataclass
from hashlib import blake2b

from streamer.domain.records import MAX_VERSION, Change, Fields, RecordId

# Enough to know the same fields again, and too little to find them by trying all likely ones.
_FINGERPRINT_BYTES = 4
_FINGERPRINT = re.compile("[0-9a-f]{8}")


@dataclass(frozen=True, slots=True)
class Erasure(Change):
    """It is never stale. It holds all that must last, in case it is read before the record."""

    fingerprint: str = ""

    @classmethod
    def of(cls, record: RecordId, fields: Fields, version: int | None) -> "Erasure":
        after = None if version is None else min(version + 1, MAX_VERSION)
        return cls(record, None, after, fingerprint(record, fields))

    @classmethod
    def read(cls, delete: Change, erased: object) -> Change:
        """A delete is an erasure if its message bears a fingerprint."""
        if isinstance(erased, str) and _FINGERPRINT.fullmatch(erased):
            return cls(delete.record, None, delete.version, erased)
        return delete

    def over(self, fields: Fields | None, version: int | None) -> "Erasure":
        """As it applies to what is stored now, which may have changed since it was made."""
        now = Erasure(self.record, None, version, self.fingerprint)
        if fields is not None:
            now = self.of(self.record, fields, version)
        versions = [one for one in (self.version, now.version) if one is not None]
        return Erasure(self.record, None, max(versions, default=None), now.fingerprint)


def fingerprint(record: RecordId, fields: Fields) -> str:
    """Blank fields do not count, since one format sends them and another leaves them out."""
    filled = sorted((name, value) for name, value in fields.items() if value)
    content = json.dumps([record, filled]).encode()
    return blake2b(content, digest_size=_FINGERPRINT_BYTES).hexdigest()
