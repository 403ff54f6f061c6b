"""The steady load, while a component just under `exact_limit` is rewritten again and again.

The component is a chain, so the shortcut for cliques does not apply to it.
"""

from random import Random

from benchmarks.speed.chain import chain, slipped
from benchmarks.speed.component import component_of
from benchmarks.speed.latency import RATE, delays, report_delays, summary, timetable
from benchmarks.speed.people import message
from benchmarks.speed.report import note

_RECORDS, _EXACT_LIMIT = 950, 1000
_HOT_RATE = 20
_OVERSIZED = "streamer_oversized_total"


def run(bench, report):
    data_set, seconds = bench.filled(), bench.sizes.hot_seconds
    records = {f"hot{number}": fields for number, fields in enumerate(chain(_RECORDS))}
    starts, oversized = data_set.ends("edges"), data_set.worker.metric(_OVERSIZED)

    def confirm(when):
        found = component_of(data_set, records, starts)
        shape = (
            f"{when}, one component holds {found.records} of the {_RECORDS} records, as "
            f"{found.nodes} distinct ones, with edges between {found.density:.1%} of their pairs"
        )
        if not (0.9 * _EXACT_LIMIT <= found.nodes <= _EXACT_LIMIT and found.density < 1):
            raise RuntimeError(f"this is not the case to be measured: {shape}")
        note(shape)

    data_set.feed([message(id, fields) for id, fields in records.items()])
    confirm("before")
    note(f"{RATE} changes a second for {seconds:,} s, and {_HOT_RATE} a second to the component")
    changes = timetable("others", bench.people.later, RATE, seconds)
    changes += timetable("hot", _rewrites(records), _HOT_RATE, seconds)
    found = delays(data_set, changes)
    note(f"the component's records: {summary(found['hot'])}")
    report_delays(report, "the other records", found["others"])
    data_set.settle()
    confirm("after")
    oversized = data_set.worker.metric(_OVERSIZED) - oversized
    report.figure("records touched past exact_limit", oversized, "exactly", 0)


def _rewrites(records):
    """Each is one slip from the record's first values, so the chain never breaks."""
    random, latest = Random(0), dict(records)
    while True:
        for id in random.sample(list(records), len(records)):
            if (fields := slipped(records[id], random)) != latest[id]:
                latest[id] = fields
                yield message(id, fields, "current")
