"""Tells from a data set's dates whether 03/04/2020 is in April or in March."""

from collections import Counter
from collections.abc import Sequence

from streamer.domain.config.temporal import DateOrder
from streamer.domain.records import Record
from streamer.methods.temporal.lists import items_of
from streamer.methods.temporal.times import possible_orders, read_moment


class DateTally:
    """The dates in some columns, counted by the orders in which each can be read."""

    def __init__(self, records: Sequence[Record], columns: Sequence[str]) -> None:
        self._counts = Counter[tuple[DateOrder, ...]]()
        # The first date of each kind, with its column.
        self._examples: dict[tuple[DateOrder, ...], tuple[str, str]] = {}
        for column in columns:
            texts = Counter(text for r in records for text in items_of(r.fields.get(column)))
            for text, count in texts.items():
                if orders := possible_orders(text):
                    self._counts[orders] += count
                    self._examples.setdefault(orders, (text.strip(), column))

    def likeliest(self) -> DateOrder | None:
        """The order of most of the dates that have only one, or None if none has."""
        days, months = self._counts["day-first",], self._counts["month-first",]
        if not days and not months:
            return None
        return "day-first" if days > months else "month-first"

    def warnings(self, order: DateOrder | None) -> list[str]:
        """What may be misread if `order` is in force."""
        other: DateOrder = "month-first" if order == "day-first" else "day-first"
        if order and (count := self._counts[other,]):
            text, column = self._examples[other,]
            return [
                f"temporal.date_order is {order}, but {count:,} of the dates can only be {other} "
                f"({text!r} in {column}), so others may have day and month swapped; write them "
                "all in one order, or as 2020-04-25"
            ]
        if not order and (example := self._examples.get(("day-first", "month-first"))):
            text, column = example
            return [
                f"{text!r} in {column} could be day-first or month-first, and is read as "
                f"{read_moment(text):%Y-%m-%d}; write dates in that form, or set "
                "temporal.date_order in a config and run `streamer init`"
            ]
        return []
