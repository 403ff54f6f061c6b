"""Which values an entity had, and from when to when."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.records import Record, RecordId
from streamer.methods.temporal.compare import HIGH
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.lists import listed, text_of
from streamer.methods.temporal.profiles import stems
from streamer.methods.temporal.times import time_of
from streamer.values.date_orders import DateOrders

# A new spelling is compared with this many values before it.
_RECENT_VALUES = 20


class Period(NamedTuple):
    """A stretch of time in which a value was seen. Times are as the records wrote them."""

    value: str
    # Both are None for a value seen only in records with no time.
    first_seen: str | None
    last_seen: str | None
    # Whether the field's latest record has this value.
    current: bool
    records: list[RecordId]


class _Sighting(NamedTuple):
    time: float
    written: str
    value: str
    record: RecordId


def history(
    records: Sequence[Record],
    settings: TemporalConfig,
    known: Knowledge,
    canonical: Callable[[str, str], str],
    orders: DateOrders,
) -> dict[str, list[Period]]:
    """Each field's periods, earliest first. They overlap where the records do."""
    kinds = {attribute.name: attribute.kind for attribute in known.attributes}
    people = {attribute.name for attribute in known.attributes if attribute.type == "names"}
    time = settings.time or ""
    seen = defaultdict(list)
    for id, fields in records:
        when = time_of(fields, time, orders.of(time, id.source))
        written = text_of(fields.get(time)).strip()
        for name in fields.keys() - {time}:
            text = text_of(fields[name])
            for value in listed(text, name in people) if kinds.get(name) == "list" else [text]:
                if canonical(name, value):
                    seen[name].append(_Sighting(when or 0.0, written, value.strip(), id))
    periods = {}
    for name, sightings in sorted(seen.items()):
        sightings.sort()
        forms = [canonical(name, sighting.value) for sighting in sightings]
        if kinds.get(name) == "words":
            forms = _unified(forms, [set(stems(sighting.value)) for sighting in sightings])
        periods[name] = _periods(sightings, forms, exclusive=kinds.get(name) != "list")
    return periods


def _unified(forms: Sequence[str], words: Sequence[set[str]]) -> list[str]:
    """Each form, or an earlier one that has nearly the same words."""
    leads_to: dict[str, str] = {}
    values: list[tuple[str, set[str]]] = []
    for form, own in zip(forms, words, strict=True):
        if form not in leads_to:
            like = (
                other
                for other, theirs in values[-_RECENT_VALUES:]
                if len(own & theirs) > HIGH * (len(own) * len(theirs)) ** 0.5
            )
            leads_to[form] = next(like, form)
            if leads_to[form] == form:
                values.append((form, own))
    return [leads_to[form] for form in forms]


def _periods(sightings: list[_Sighting], forms: Iterable[str], exclusive: bool) -> list[Period]:
    times = [sighting.time for sighting in sightings]
    runs: list[list[_Sighting]] = []
    latest: dict[str, list[_Sighting]] = {}
    for sighting, form in zip(sightings, forms, strict=True):
        run = latest.get(form, [])
        last = run[-1].time if run else 0
        # A value that returns after another was seen starts a new period.
        if not run or (
            exclusive and last and bisect_right(times, last) < bisect_left(times, sighting.time)
        ):
            run = latest[form] = []
            runs.append(run)
        run.append(sighting)
    periods = []
    for run in runs:
        timed = [sighting for sighting in run if sighting.time]
        spelling = Counter(sighting.value for sighting in reversed(run)).most_common(1)[0][0]
        first, last_seen = (timed[0].written, timed[-1].written) if timed else (None, None)
        ids = sorted({sighting.record for sighting in run})
        start = timed[0].time if timed else 0
        periods.append((start, Period(spelling, first, last_seen, run[-1].time == times[-1], ids)))
    return [period for _, period in sorted(periods, key=lambda pair: pair[0])]
