from collections.abc import Iterable

from streamer.domain.records import Fields, Record, RecordId, Value
from streamer.methods.fusion.claims import Claims

def as_text(value: Value) -> str: ...
def tally(
    records: Iterable[Record],
) -> tuple[Fields, dict[str, list[RecordId]], dict[str, Claims], set[str]]: ...
def counted(claims: Claims) -> dict[str, int]: ...
