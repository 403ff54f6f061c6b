"""What is known of the sources: how often each is right, and which copy each other."""

import math
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

# The accuracy of a source that `init` never saw beside another.
DEFAULT_ACCURACY = 0.8
# How many wrong values a wrong source picks from, unless the field has fewer.
FALSE_VALUES = 10
# Even the worst source's claim counts for its value, not against.
LEAST_WEIGHT = 0.05
# Remembering each state of a large, growing cluster would take gigabytes.
_FEW = 16


class Trust:
    """Reads the section of the model that `learn_trust` wrote."""

    def __init__(self, section: Mapping[str, Any] | None) -> None:
        section = section or {}
        self._overall: Mapping[str, float] = section.get("accuracy", {})
        self._by_field: Mapping[str, Mapping[str, float]] = section.get("field_accuracy", {})
        self._false_values: Mapping[str, int] = section.get("false_values", {})
        self._copies: dict[str, dict[str, float]] = {}
        self.weight = lru_cache(50_000)(self._weight)
        self._remembered = lru_cache(10_000)(self._unopposed)
        self.alone = lru_cache(50_000)(self._alone)
        for one, other, rate in section.get("copying", ()):
            self._copies.setdefault(one, {})[other] = rate
            self._copies.setdefault(other, {})[one] = rate

    def accuracy(self, source: str, field: str) -> float:
        learned = self._by_field.get(field)
        return (learned and learned.get(source)) or self._overall.get(source, DEFAULT_ACCURACY)

    def false_values(self, field: str) -> int:
        return self._false_values.get(field, FALSE_VALUES)

    def _weight(self, source: str, field: str) -> float:
        """The log odds that the source's word alone gives a value over any other."""
        accuracy = self.accuracy(source, field)
        return max(LEAST_WEIGHT, math.log(self.false_values(field) * accuracy / (1 - accuracy)))

    def independence(self, source: str, agreeing: Collection[str]) -> float:
        """The share of its vote that a source keeps. Perfect copies share one vote."""
        copies = self._copies.get(source)
        if not copies:
            return 1.0
        return 1 / (1 + sum(rate for other, rate in copies.items() if other in agreeing))

    def _alone(self, source: str, field: str) -> float:
        """The chance that a value is true, on the word of one record."""
        return _against(self.false_values(field), self.weight(source, field))

    def unopposed(self, sources: tuple[str, ...], field: str) -> float:
        """The chance that a value is true when every record that has one gives it."""
        return (self._remembered if len(sources) <= _FEW else self._unopposed)(sources, field)

    def _unopposed(self, sources: tuple[str, ...], field: str) -> float:
        if len(sources) == 1:
            return self.alone(sources[0], field)
        named = dict.fromkeys(filter(None, sources))
        votes = sources.count("") * self.weight("", field)
        votes += sum(self.weight(one, field) * self.independence(one, named) for one in named)
        return _against(self.false_values(field), votes)


def _against(rivals: int, votes: float) -> float:
    return round(1 / (1 + rivals * math.exp(-votes)), 3)
