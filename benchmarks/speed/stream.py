"""Generated changes through real Kafka and Redis: the worker's CPU, its growth, and memory."""

import time
from contextlib import closing
from itertools import pairwise

import redis

from benchmarks.speed.processes import cpu_seconds, peak_megabytes
from benchmarks.speed.relay import relay_cost
from benchmarks.speed.report import note
from streamer.stores.open import open_store

MOST_MEGABYTES = 500
_RELAYED = 100_000
_TURNS = 5


def run(bench, report):
    data_set, messages = bench.main, bench.people.take()
    total = len(messages)
    most = total - bench.sizes.records // 10
    servers = {name: bench.stack.pid(name) for name in ("redis", "kafka")}
    before, started = {name: cpu_seconds(pid) for name, pid in servers.items()}, time.monotonic()
    spent = feed_nine_tenths(data_set, messages, bench.sizes.records)
    wall = time.monotonic() - started
    others = [
        f"{(cpu_seconds(pid) - before[name]) / most * 1e6:,.0f} µs in {name.title()}"
        for name, pid in servers.items()
    ]
    note(f"{most / wall:,.0f} changes a second by the clock; each also took {', '.join(others)}")
    spent += feed_last_tenth(bench, report, data_set, messages)
    status = data_set.status()
    note(f"{total:,} changes left {status['records']:,} records in {status['clusters']:,} clusters")

    with redis.Redis.from_url(bench.stack.store) as store:
        each = store.info("memory")["used_memory"] / status["records"]
    senzing = "Senzing publishes about 20,000 (not run here)"
    report.figure("Redis bytes a record, all counted", each, "at most", 1280, peer=senzing)
    report_peak(report, data_set)

    rate = total / spent
    report_rate(report, rate)
    relay = 1 / relay_cost(bench.stack, data_set, min(total, _RELAYED))
    note(f"  peer: a bare relay takes {relay:,.0f}, which is {relay / rate:.1f} times ours")
    note("  peer: Senzing publishes 12 to 17 records a second for each core (not run here)")


def report_peak(report, data_set):
    peak = peak_megabytes(data_set.pid)
    report.figure("the worker's peak RSS", peak, "under", MOST_MEGABYTES, form="{:,.0f} MB")


def report_rate(report, rate):
    report.figure("changes a CPU second of the worker", rate, "at least", 2500)


def feed_nine_tenths(data_set, messages, records):
    """The CPU that they take. Changes outnumber records, and the middle eight take the excess."""
    size, total, spent = records // 10, len(messages), 0
    cuts = [size + (total - 2 * size) * step // 8 for step in range(9)]
    for number, (start, end) in enumerate(pairwise([0, *cuts]), 1):
        spent += (cost := data_set.feed(messages[start:end]))
        each = cost / (end - start) * 1e6
        note(f"tenth {number}: {end - start:,} changes, {each:,.0f} µs of CPU each")
    return spent


def feed_last_tenth(bench, report, data_set, messages):
    """Returns its CPU. A shared host's speed drifts, so a new worker redoes the first by turns."""
    size, early, late = bench.sizes.records // 10, 0, 0
    first, last, step = messages[:size], messages[-size:], size // _TURNS
    with closing(bench.data_set()) as empty:
        empty.copy_model(data_set)
        empty.start_warm()
        for start in range(0, size, step):
            early += empty.feed(first[start : start + step])
            late += data_set.feed(last[start : start + step])
    with closing(open_store(bench.stack.store, empty.service.name)) as store:
        store.clear()
    note(
        f"by turns: the first tenth {early / size * 1e6:,.0f} µs, the last {late / size * 1e6:,.0f}"
    )
    growth = f"CPU of the last {size:,} changes against the first"
    report.figure(growth, late / early, "at most", 1.3, form="{:.2f} times")
    return late
