"""One new record against about 50,000: `Resolver.apply` beside Splink, in CPU time.

python benchmarks/one_record.py    # needs: pip install ".[bench]"
"""

import logging
import sys
import time
from statistics import median

from shared_sets import SHARED, read_rows, records_of

from streamer import Change, Resolver

SET = "historical_50k"
HELD_BACK = 200
SPLINK_REPEATS = 20


def cpu(action, *arguments):
    started = time.process_time()
    action(*arguments)
    return time.process_time() - started


def ours():
    changes = [Change.upsert(row.pop("id"), row) for row in read_rows(records_of(SET))]
    with Resolver.learn(changes) as resolver:
        resolver.apply(changes[HELD_BACK:])
        return median(cpu(resolver.apply, [change]) for change in changes[:HELD_BACK])


def splink():
    sys.path.insert(0, str(SHARED / "peers"))
    import splink_baseline

    connection = splink_baseline.load(SET)
    linker = splink_baseline.train(SET, connection)
    logging.disable()
    api = splink_baseline.DuckDBAPI(connection=connection)
    for column in ("first_name", "surname", "fs", "birth_place", "occupation"):
        linker.table_management.compute_tf_table(column)
    stored, costs = api.register("d"), []
    for number in range(SPLINK_REPEATS):
        connection.sql(f"create table new{number} as select * from d limit 1 offset {number}")
        costs.append(cpu(linker.inference.predict_between, stored, api.register(f"new{number}")))
    return median(costs)


def main():
    own, peer = ours(), splink()
    print(f"streamer {own * 1000:.2f} ms to match, cluster and store")
    print(f"Splink   {peer * 1000:.0f} ms to match, which is {peer / own:.0f} times as much")


if __name__ == "__main__":
    main()
