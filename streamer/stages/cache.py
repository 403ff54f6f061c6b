"""A bounded cache with the speed of a dict."""

from typing import Generic, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Cache(Generic[K, V]):
    """Keeps two generations. Entries are only dropped by `age`, never in the middle of a batch."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._spent = 0
        self.young: dict[K, V] = {}
        self._old: dict[K, V] = {}

    def revive(self, keys: list[K]) -> list[K]:
        """Make sure that `young` has what is cached of `keys`, and return the rest, once each."""
        young, old = self.young, self._old
        missing = []
        for key in dict.fromkeys([key for key in keys if key not in young]):
            if key in old:
                young[key] = old.pop(key)
            else:
                missing.append(key)
        return missing

    def charge(self, cost: int) -> None:
        """Count entries that are larger than usual as `cost` more."""
        self._spent += cost

    def discard(self, key: K) -> None:
        self.young.pop(key, None)
        self._old.pop(key, None)

    def age(self) -> None:
        if len(self.young) + self._spent > self._capacity // 2:
            self._old, self.young, self._spent = self.young, {}, 0

    def clear(self) -> None:
        self._old, self.young, self._spent = {}, {}, 0
