"""Generated changes through real Kafka and Redis: the worker's CPU, its growth, and memory."""

import time
from itertools import pairwise

import redis

from benchmarks.speed.processes import cpu_seconds, peak_megabytes
from benchmarks.speed.relay import relay_cost
from benchmarks.speed.report import note

MOST_MEGABYTES = 500
_RELAYED = 100_000


def run(bench, report):
    data_set, total = bench.main, len(bench.people.messages)
    servers = {name: bench.stack.pid(name) for name in ("redis", "kafka")}
    before, started = {name: cpu_seconds(pid) for name, pid in servers.items()}, time.monotonic()
    spent = feed_tenths(data_set, bench.people.take(), bench.sizes.records)
    wall = time.monotonic() - started
    others = [
        f"{(cpu_seconds(pid) - before[name]) / total * 1e6:,.0f} µs in {name.title()}"
        for name, pid in servers.items()
    ]
    status = data_set.status()
    note(f"{total:,} changes left {status['records']:,} records in {status['clusters']:,} clusters")
    note(f"{total / wall:,.0f} changes a second by the clock; each also took {', '.join(others)}")

    report_growth(report, spent, bench.sizes.records)
    with redis.Redis.from_url(bench.stack.store) as store:
        each = store.info("memory")["used_memory"] / status["records"]
    senzing = "Senzing publishes about 20,000 (not run here)"
    report.figure("Redis bytes a record, all counted", each, "at most", 1024, peer=senzing)
    report_peak(report, data_set)

    rate = total / sum(spent)
    report_rate(report, rate)
    relay = 1 / relay_cost(bench.stack, data_set, min(total, _RELAYED))
    note(f"  peer: a bare relay takes {relay:,.0f}, which is {relay / rate:.1f} times ours")
    note("  peer: Senzing publishes 12 to 17 records a second for each core (not run here)")


def report_peak(report, data_set):
    peak = peak_megabytes(data_set.pid)
    report.figure("the worker's peak RSS", peak, "under", MOST_MEGABYTES, form="{:,.0f} MB")


def report_rate(report, rate):
    report.figure("changes a CPU second of the worker", rate, "at least", 2500)


def report_growth(report, spent, records):
    growth = f"CPU of the last {records // 10:,} changes against the first"
    report.figure(growth, spent[-1] / spent[0], "at most", 1.3, form="{:.2f} times")


def feed_tenths(data_set, messages, records):
    """The CPU of each tenth. Changes outnumber records, and the middle eight take the excess."""
    size, total, spent = records // 10, len(messages), []
    cuts = [size + (total - 2 * size) * step // 8 for step in range(9)]
    for number, (start, end) in enumerate(pairwise([0, *cuts, total]), 1):
        spent.append(data_set.feed(messages[start:end]))
        each = spent[-1] / (end - start) * 1e6
        note(f"tenth {number:>2}: {end - start:,} changes, {each:,.0f} µs of CPU each")
    return spent
