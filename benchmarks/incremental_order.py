"""Do arrival order, batch size, hash seed or deleted records leave a trace on public data?

    python benchmarks/incremental_order.py [SET...]

Learns one config a set, and resolves three shuffles with it, two at a time. Exits with 1 unless
they give one partition. The default is historical_50k: checks/test_order.py runs the small sets.
"""

import argparse
import os
import random
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from benchmarks.shared_sets import STREAMER, measured, read_rows, records_of, write_rows


class Order(NamedTuple):
    """`seed` shuffles the rows, and is the run's PYTHONHASHSEED."""

    seed: int
    batch_size: int
    passers_by: bool = False


# The slowest goes first, so that the other two run beside it.
_SMALL = [Order(1, 1), Order(2, 37, passers_by=True), Order(3, 5000)]
_LARGE = [Order(1, 37), Order(2, 5000, passers_by=True), Order(3, 5000)]
ORDERS = {"chicago": _SMALL, "cora_1879": _SMALL, "historical_50k": _LARGE}


def shuffled(rows, order):
    """Passers-by are a tenth more records, each a blend of two real ones, deleted at the end."""
    rng = random.Random(order.seed)
    blends = [
        {column: rng.choice(pair)[column] for column in rows[0]} | {"id": f"passing-{number}"}
        for number in range(len(rows) // 10 if order.passers_by else 0)
        for pair in [rng.sample(rows, 2)]
    ]
    mixed = rng.sample(rows + blends, len(rows) + len(blends))
    return [row | {"_op": "upsert"} for row in mixed] + [row | {"_op": "delete"} for row in blends]


def partitions(name, folder):
    """The partition of ids that each order gives."""
    rows, config = read_rows(records_of(name)), folder / "streamer.toml"
    cost = measured(*STREAMER, "init", records_of(name), "--config", config)
    print(f"{name}: learned in {cost}", flush=True)

    def resolve(order):
        records, out = folder / f"in-{order.seed}.csv", folder / f"out-{order.seed}.csv"
        write_rows(records, shuffled(rows, order))
        options = ("--config", config, "--batch-size", order.batch_size, "--out", out)
        cost = measured("env", f"PYTHONHASHSEED={order.seed}", *STREAMER, "run", records, *options)
        clusters = {}
        for row in read_rows(out):
            clusters.setdefault(row["cluster_id"], set()).add(row["id"])
        print(f"{name}: {order} gives {len(clusters):,} clusters in {cost}", flush=True)
        return set(map(frozenset, clusters.values()))

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(resolve, ORDERS[name]))


def faults(name, folder):
    first, *others = partitions(name, folder)
    found = [
        f"{len(other ^ first):,} clusters differ between {ORDERS[name][0]} and {order}"
        for order, other in zip(ORDERS[name][1:], others, strict=True)
        if other != first
    ]
    ids = sorted(row["id"] for row in read_rows(records_of(name)))
    if sorted(id for cluster in first for id in cluster) != ids:
        found.append("the output does not hold exactly the input's records")
    if not 1 < len(first) < len(ids):
        found.append("the partition is trivial, so it shows nothing")
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(ORDERS))
    names = parser.parse_args().sets or ["historical_50k"]
    if unknown := set(names) - ORDERS.keys():
        parser.error(f"there is no set {min(unknown)}; choose from {', '.join(ORDERS)}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    failed = False
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            found = faults(name, Path(folder))
        print(f"{name}: {'FAIL: ' + '; '.join(found) if found else 'PASS: one partition'}")
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
