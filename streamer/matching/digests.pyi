from collections.abc import Collection, Mapping
from typing import TypeVar

_T = TypeVar("_T")

SPARE_BITS: int
PLACEHOLDER_SPARE_BITS: int

def digests_of(values: Collection[str], spare_bits: int = ...) -> list[str]: ...
def digested(table: Mapping[str, _T]) -> dict[str, _T]: ...

class Digests:
    def __init__(self, table: Mapping[str, int]) -> None: ...
    def __contains__(self, value: str) -> bool: ...
