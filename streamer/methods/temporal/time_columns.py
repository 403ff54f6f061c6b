"""Checks the columns that date a record: that of --time, and those of fusion's `by`."""

from collections.abc import Collection, Sequence

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Record
from streamer.domain.suggestions import suggestion
from streamer.matching.model import Model
from streamer.methods.temporal.date_order import order_warnings
from streamer.methods.temporal.times import time_of, unreadable_time
from streamer.values.date_orders import DateOrders

_EXAMPLES = 3
_FORMS = "a year, a date or a timestamp, such as 2004 or 2004-07-02"


def check_times(config: Config, records: Sequence[Record], columns: Collection[str]) -> None:
    """Before learning, refuse a column with no time in it."""
    for column in config.time_columns():
        fault = _no_times(column, records, columns)
        if fault:
            raise InputError(f"{config.time_columns()[column]}: {fault}")


def time_warnings(
    config: Config, model: Model, records: Sequence[Record], columns: Collection[str]
) -> list[str]:
    """Nothing is refused here, since one batch may well have no times."""
    orders = DateOrders(config, model.date_orders)
    warnings = []
    for column in config.time_columns():
        loss = "get no decay" if column == config.temporal.time else "never count as the newest"
        fault = _no_times(column, records, columns) or _unreadable(column, records)
        if fault:
            warnings.append(f"records with no time {loss}, and {fault}")
        warnings += order_warnings(records, column, orders)
    return warnings


def _no_times(column: str, records: Sequence[Record], columns: Collection[str]) -> str | None:
    if not records or any(time_of(fields, column, None) for _, fields in records):
        return None
    if column not in columns:
        return f"there is no column {column!r}; {suggestion(column, columns, 'the columns are')}"
    return _unreadable(column, records) or f"{column} is blank in every record; write {_FORMS}"


def _unreadable(column: str, records: Sequence[Record]) -> str | None:
    found = [(id, text) for id, fields in records if (text := unreadable_time(fields, column))]
    if not found:
        return None
    examples = ", ".join(f"{text[:40]!r} in record {id}" for id, text in found[:_EXAMPLES])
    return (
        f"{column} is unreadable in {len(found):,} of {len(records):,} records ({examples}); "
        f"write {_FORMS}"
    )
