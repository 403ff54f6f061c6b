"""A steady load on the full store: the delay from publish to subscriber, and the worker's RSS."""

import numpy as np

from benchmarks.speed.latency import RATE, delays, report_delays, summary, timetable
from benchmarks.speed.people import DELETES, REWRITES
from benchmarks.speed.processes import megabytes
from benchmarks.speed.relay import relay_delays
from benchmarks.speed.report import note
from benchmarks.speed.stream import report_peak

# The allocator's ups and downs, which are not growth.
_SLACK = 1.02
_RELAY_SECONDS = 30


def run(bench, report):
    data_set, seconds, sizes = bench.filled(), bench.sizes.soak_seconds, []
    changes = timetable("steady", bench.people.later, RATE, seconds)
    note(
        f"{RATE} changes a second for {seconds:,} s: "
        f"{REWRITES:.0%} rewrites, {DELETES:.0%} deletes, and the rest new records"
    )
    found = delays(data_set, changes, lambda: sizes.append(megabytes(data_set.pid)))
    report_delays(report, "publish to subscriber", found["steady"])
    note(f"  peer: a bare relay, {summary(relay_delays(bench, min(seconds, _RELAY_SECONDS)))}")

    tenths = [np.median(part) for part in np.array_split(sizes, min(10, len(sizes)))]
    note(f"RSS by tenth of the run, in MB: {' '.join(f'{size:,.0f}' for size in tenths)}")
    early, late = tenths[0], tenths[-1]
    label = f"RSS late ({late:,.0f} MB) against early ({early:,.0f} MB)"
    report.figure(label, late / early, "at most", _SLACK, form="{:.3f} times")
    report_peak(report, data_set)
