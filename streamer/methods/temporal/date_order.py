"""Warns where the dates that put records in order may have their day and month exchanged."""

from collections import Counter
from collections.abc import Sequence

from streamer.domain.records import Record
from streamer.methods.temporal.lists import items_of
from streamer.values.date_orders import DateOrders, possible_orders
from streamer.values.dates import read_date


def order_warnings(records: Sequence[Record], column: str, orders: DateOrders) -> list[str]:
    """The first date that has two readings and no order, and those that go against their order."""
    dates = Counter(
        (text.strip(), orders.of(column, id.source))
        for id, fields in records
        for text in items_of(fields.get(column))
    )
    contrary: Counter[str] = Counter()
    unsettled = []
    for (text, order), count in dates.items():
        possible = possible_orders(text)
        if order and possible and order not in possible:
            contrary[text] += count
        elif not order and len(possible) > 1:
            unsettled.append(text)
    warnings = []
    if contrary:
        text = next(iter(contrary))
        warnings.append(
            f"{contrary.total():,} of the dates go against their source's order, as one can only "
            f"be {possible_orders(text)[0]} ({text!r} in {column}), so others may have day and "
            "month swapped; write them all in one order, or as 2020-04-25"
        )
    if unsettled and (date := read_date(unsettled[0])):
        warnings.append(
            f"{unsettled[0]!r} in {column} could be day-first or month-first, and is read as "
            f"{date.year}-{date.month:02}-{date.day:02}; write dates in that form, or set "
            "temporal.date_order in a config and run `streamer init`"
        )
    return warnings
