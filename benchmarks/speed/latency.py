"""Sends changes on a timetable, and times each until a `read_committed` subscriber has its result.

A delay counts from when the change was due, so a late sender cannot hide a slow worker. The result
of a new record or a delete is the event that names it, and that of a rewrite its `current` message.
Messages are encoded beforehand, and one thread both sends and reads, to leave the cores free.
"""

import gc
import time
from collections import defaultdict, deque
from contextlib import closing
from itertools import islice
from typing import NamedTuple

import numpy as np
import orjson

from benchmarks.speed.people import Message
from benchmarks.speed.processes import cpu_seconds
from benchmarks.speed.report import note

RATE = 500
_PATIENCE_SECONDS = 60


class Due(NamedTuple):
    second: float
    load: str
    message: Message


def timetable(load, messages, rate, seconds):
    return [Due(n / rate, load, one) for n, one in enumerate(islice(messages, rate * seconds))]


def delays(data_set, changes, each_second=lambda: None):
    """Each load's delays in milliseconds. A change that is never answered has an infinite one."""
    unsent, waiting, found = deque(sorted(changes)), defaultdict(list), defaultdict(list)
    give_up, seconds = unsent[-1].second + _PATIENCE_SECONDS, 0
    starts = data_set.ends("cluster-changes") + data_set.ends("current")
    # Otherwise a collection would stop the subscriber to walk a million messages.
    gc.collect()
    gc.freeze()
    with closing(data_set.subscriber(starts)) as consumer:
        consumer.poll(1)
        started, own, worker = time.monotonic(), time.process_time(), cpu_seconds(data_set.pid)
        while (now := time.monotonic() - started) < give_up and (unsent or waiting):
            while unsent and unsent[0].second <= now:
                due = unsent.popleft()
                data_set.send(due.message)
                waiting[due.message.answered_on, due.message.key].append(due)
            if unsent and now >= seconds:
                seconds += 1
                data_set.require_alive()
                each_second()
            if first := consumer.poll(max(0.001, unsent[0].second - now) if unsent else 0.1):
                results = [first, *consumer.consume(1000, 0)]
                now = time.monotonic() - started
                for answer in filter(waiting.__contains__, _answers(results)):
                    due = waiting[answer].pop(0)
                    found[due.load].append((now - due.second) * 1000)
                    if not waiting[answer]:
                        del waiting[answer]
        own, worker = time.process_time() - own, cpu_seconds(data_set.pid) - worker
        note(
            f"in {now:,.0f} s the worker took {worker / now:.0%} of a core, "
            f"and the sender and subscriber {own / now:.0%}"
        )
    gc.unfreeze()
    if lost := [due for dues in waiting.values() for due in dues]:
        note(f"{len(lost):,} changes had no result {_PATIENCE_SECONDS} s after the last was sent")
    for due in lost:
        found[due.load].append(float("inf"))
    return found


def _answers(results):
    for result in results:
        if result.error():
            continue
        if result.topic().endswith(".current"):
            yield "current", result.key()
        else:
            event = orjson.loads(result.value())
            for member in event["added"] + event["removed"]:
                yield "cluster-changes", member["id"].encode()


def percentile(delays, rank):
    return np.percentile(delays, rank, method="higher")


def summary(delays):
    shown = (f"p{rank} {percentile(delays, rank):,.0f} ms" for rank in (50, 99))
    return f"{len(delays):,} changes, {', '.join(shown)}, slowest {max(delays):,.0f} ms"


def report_delays(report, label, delays):
    note(f"{label}: {summary(delays)}")
    report.figure(f"p99 of {label}", percentile(delays, 99), "under", 250, form="{:,.0f} ms")
