"""What a small change costs beside a large data set, and inside a large cluster.

    python benchmarks/incremental_speed.py
    python benchmarks/incremental_speed.py --records 20_000 --cluster 1000 --store sqlite

Times are this process's CPU time, and cover cleaning, blocking, scoring, clustering and the store.
"""

import argparse
import random
import statistics
import tempfile
import time
from itertools import islice
from pathlib import Path

from streamer import Change
from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.matching.training.learn import learn
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.open import open_store
from streamer.synthetic import people
from streamer.synthetic.sample import Sample
from streamer.synthetic.slips import spoil

BATCH = 5000
INCREMENT = 100
REPEATS = 20
LEARNED_FROM = 20_000


def timed(engine, changes):
    start = time.process_time()
    for at in range(0, len(changes), BATCH):
        engine.apply(changes[at : at + BATCH])
    return time.process_time() - start


def increments(engine, count):
    """The increments have 60 inserts, 20 changes and 20 deletes each."""
    inserts, each = INCREMENT * 6 // 10, INCREMENT // 5
    records = list(Sample(count + REPEATS * inserts, changes=0, deletes=0))
    batch = timed(engine, records[:count])
    rng, times = random.Random(0), []
    for start in range(count, len(records), inserts):
        changes = records[start : start + inserts]
        for old in rng.sample(records[:count], each):
            column = rng.choice(sorted(old.fields))
            fields = old.fields | {column: rng.choice(records).fields[column]}
            changes += [
                Change(old.record, fields),
                Change(rng.choice(records[:count]).record, None),
            ]
        times.append(timed(engine, changes))
    median = statistics.median(times)
    print(f"batch run of {count:,} records: {batch:.1f} s ({count / batch:,.0f} records a second)")
    print(
        f"increment of {INCREMENT} changes: median {median * 1000:.1f} ms, worst "
        f"{max(times) * 1000:.1f} ms; the median is {batch / median:,.0f} times faster"
    )


def noisy_copies(matcher):
    """One person, written again and again with the generator's slips, never twice alike."""
    rng, seen = random.Random(0), set()
    while True:
        fields = people.entity(99, 0, False)
        people.reword(fields, rng, 1)
        spoil(fields, rng, 1)
        copy = Change.upsert(f"copy{len(seen)}", fields)
        if (cleaned := repr(matcher.clean([Record(copy.record, copy.fields)]))) not in seen:
            seen.add(cleaned)
            yield copy


def large_cluster(engine, size):
    copies = list(islice(noisy_copies(engine.scorer.matcher), size + REPEATS))
    built = timed(engine, copies[:size])
    times = [timed(engine, [copy]) for copy in copies[size:]]
    reader = Reader(engine.store)
    ids = [copy.record for copy in copies]
    homes = reader.clusters_of(ids)
    home = statistics.mode(homes)
    print(
        f"one person's {len(ids):,} noisy records: built in {built:.1f} s; {homes.count(home):,} "
        f"are in one cluster, with {len(reader.members(home)) - homes.count(home)} strangers"
    )
    median, worst = statistics.median(times), max(times)
    print(f"adding one record to it: median {median * 1000:.1f} ms, worst {worst * 1000:.1f} ms")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--cluster", type=int, default=5000)
    parser.add_argument("--store", choices=["memory", "sqlite"], default="memory")
    args = parser.parse_args()
    learned = learn(
        Sample(min(args.records, LEARNED_FROM), changes=0, deletes=0),
        Config(),
        grow_to=args.records,
    )
    with tempfile.TemporaryDirectory() as folder:
        address = str(Path(folder, "store.db")) if args.store == "sqlite" else None
        engine = Engine(open_store(address, "bench"), Setup(learned.config, learned.model))
        increments(engine, args.records)
        large_cluster(engine, args.cluster)
        engine.store.close()


if __name__ == "__main__":
    main()
