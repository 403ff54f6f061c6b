from collections.abc import Callable
from typing import Generic, TypeVar

_K = TypeVar("_K")
_V = TypeVar("_V")

class Memo(Generic[_K, _V]):
    def __init__(self, compute: Callable[[_K], _V], megabytes: float) -> None: ...
    def __getitem__(self, key: _K) -> _V: ...
