from collections.abc import Callable
from enum import IntEnum
from typing import TypeAlias

from streamer.domain.records import Fields, RecordId
from streamer.methods.fusion.claims import Claims

class Suspect(IntEnum):
    WORDS = 0
    NUMBER = 1
    DATE = 2
    MAILBOX = 3
    ANYTHING = 4

_Check: TypeAlias = tuple[Suspect, Callable[[str], bool]]

class Screen:
    def __init__(self, checks: dict[str, _Check], default: _Check) -> None: ...
    def is_placeholder(self, name: str, text: str) -> bool: ...
    def real_items(self, name: str, items: list[str]) -> list[str]: ...
    def drop_placeholders(
        self, fields: Fields, agreed: dict[str, list[RecordId]], disputed: dict[str, Claims]
    ) -> None: ...
