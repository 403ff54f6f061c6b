"""The config's rules, each as a way to rank a field's spellings."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from streamer.domain.config.fusion import FieldRule
from streamer.domain.config.temporal import DateOrder
from streamer.domain.records import Fields, Record
from streamer.methods.fusion.claims import Claims
from streamer.methods.fusion.tally import as_text
from streamer.methods.fusion.values.texts import with_signs_spelled, words_of
from streamer.methods.temporal.times import time_of
from streamer.values.date_orders import DateOrders

# How highly a rule ranks a spelling, and the reason to give if that is the highest.
Rank: TypeAlias = Callable[[str], tuple[float, str]]
_UNRANKED = (float("-inf"), "")
_ANSWERS = {
    **dict.fromkeys(["yes", "y", "true", "t", "1", "1.0"], "yes"),
    **dict.fromkeys(["no", "n", "false", "f", "0", "0.0"], "no"),
}


def ranker(
    rule: FieldRule, claims: Claims, records: Sequence[Record], orders: DateOrders
) -> Rank | None:
    """None if the rule ranks nothing, and so leaves the field to the vote."""
    if rule.rule == "longest":
        return lambda text: (len(text), "the config takes the longest value")
    if rule.rule == "sources":
        by_source = {
            source: (-place, f"{source} is the first listed source that has a value")
            for place, source in reversed(list(enumerate(rule.sources)))
        }
        return lambda text: max(by_source.get(id.source, _UNRANKED) for id in claims[text])
    if rule.rule == "prefer":
        by_value = {
            _gist(value): (-place, f"the config prefers {value}")
            for place, value in reversed(list(enumerate(rule.values)))
        }
        # A list counts as its most preferred item.
        return lambda text: max(
            by_value.get(_gist(item), _UNRANKED) for item in (text, *text.split(";"))
        )
    if rule.rule == "newest":
        by = rule.by or ""
        times = {id: _dated(fields, by, orders.of(by, id.source)) for id, fields in records}
        return lambda text: max(map(times.__getitem__, claims[text]))
    return None


def _gist(text: str) -> str:
    """Equal for "Opt-Out" and "optout", and for "N" and "false"."""
    plain = text.strip().lower()
    return _ANSWERS.get(plain) or "".join(words_of(with_signs_spelled(plain))) or plain


def _dated(fields: Fields, column: str, order: DateOrder | None) -> tuple[float, str]:
    time = time_of(fields, column, order)
    if time is None:
        return _UNRANKED
    return time, f"it is the newest, with {column} {as_text(fields[column])}"
