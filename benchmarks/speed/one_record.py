"""One new record against about 50,000: `Resolver.apply` beside Splink, in CPU time."""

import logging
import runpy
import time
from statistics import mean

from benchmarks.shared_sets import read_rows
from benchmarks.speed.splink_peer import BASELINE, RECORDS, SET, require_splink
from streamer import Change, Resolver

_HELD_BACK = 200
_SPLINK_REPEATS = 20


def run(_, report):
    require_splink()
    own, peer = _ours(), _splink()
    report.figure(
        "CPU to match, cluster and store one record",
        own,
        "at most",
        peer / 50,
        form="{:.2f} ms",
        peer=f"Splink takes {peer:.0f} ms to match it, {peer / own:.0f} times ours (target: 50)",
    )


def _milliseconds(action, *arguments):
    started = time.process_time()
    action(*arguments)
    return (time.process_time() - started) * 1000


def _ours():
    changes = [Change.upsert(row.pop("id"), row) for row in read_rows(RECORDS)]
    with Resolver.learn(changes) as resolver:
        resolver.apply(changes[_HELD_BACK:])
        return mean(_milliseconds(resolver.apply, [change]) for change in changes[:_HELD_BACK])


def _splink():
    logging.disable()
    baseline = runpy.run_path(str(BASELINE))
    with baseline["load"](SET) as connection:
        linker = baseline["train"](SET, connection)
        api = baseline["DuckDBAPI"](connection=connection)
        for column in ("first_name", "surname", "fs", "birth_place", "occupation"):
            linker.table_management.compute_tf_table(column)
        stored, costs = api.register("d"), []
        for number in range(_SPLINK_REPEATS):
            connection.sql(f"create table new{number} as select * from d limit 1 offset {number}")
            new = api.register(f"new{number}")
            costs.append(_milliseconds(linker.inference.predict_between, stored, new))
    # The first call fills Splink's caches.
    return mean(costs[1:])
