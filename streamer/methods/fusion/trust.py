"""What is known of the sources: how often each is right, and which copy each other."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from streamer.methods.fusion.memo import Memo

# The accuracy of a source that `init` never saw beside another.
DEFAULT_ACCURACY = 0.8
# How many wrong values a wrong source picks from, unless the field has fewer.
FALSE_VALUES = 10
# Even the worst source's claim counts for its value, not against.
LEAST_WEIGHT = 0.05


class Trust:
    """Reads the section of the model that `learn_trust` wrote."""

    def __init__(self, section: Mapping[str, Any] | None) -> None:
        section = section or {}
        self._overall: Mapping[str, float] = section.get("accuracy", {})
        self._by_field: Mapping[str, Mapping[str, float]] = section.get("field_accuracy", {})
        self._false_values: Mapping[str, int] = section.get("false_values", {})
        # For all other fields, a source's figures are the same.
        self.learned_fields = frozenset({*self._by_field, *self._false_values})
        self._copies: dict[str, dict[str, float]] = {}
        self.weights = Memo(self._weight, megabytes=2)
        self.unopposed = Memo(self._unopposed, megabytes=4)
        for one, other, rate in section.get("copying", ()):
            self._copies.setdefault(one, {})[other] = rate
            self._copies.setdefault(other, {})[one] = rate

    def accuracy(self, source: str, field: str) -> float:
        learned = self._by_field.get(field)
        return (learned and learned.get(source)) or self._overall.get(source, DEFAULT_ACCURACY)

    def false_values(self, field: str) -> int:
        return self._false_values.get(field, FALSE_VALUES)

    def _weight(self, key: tuple[str, str]) -> float:
        """The log odds that the source's word alone gives a value over any other."""
        source, field = key
        accuracy = self.accuracy(source, field)
        return max(LEAST_WEIGHT, math.log(self.false_values(field) * accuracy / (1 - accuracy)))

    def independence(self, source: str, agreeing: Collection[str]) -> float:
        """The share of its vote that a source keeps. Perfect copies share one vote."""
        copies = self._copies.get(source)
        if not copies:
            return 1.0
        return 1 / (1 + sum(rate for other, rate in copies.items() if other in agreeing))

    def _unopposed(self, key: tuple[tuple[str, ...], str]) -> float:
        """The chance that a value is true when every record that has one gives it."""
        sources, field = key
        named = dict.fromkeys(filter(None, sources))
        votes = sources.count("") * self.weights["", field]
        votes += sum(self.weights[one, field] * self.independence(one, named) for one in named)
        return round(1 / (1 + self.false_values(field) * math.exp(-votes)), 3)
