"""Group linkage: accuracy beside the paper's baselines, and speed on a large directory.

python -m benchmarks.groups accuracy [--contacts 0.33] [--records FILE.csv --truth TRUTH.csv]
python -m benchmarks.groups speed [--listings 1000000] [--chain 22000] [--store URL]
"""

import argparse
import csv
import gc
import resource
import statistics
import sys
import time
import uuid
from collections import Counter
from itertools import islice

from benchmarks.baselines import groups as baselines
from benchmarks.baselines.groups import group_all
from benchmarks.groups_directory import Directory
from streamer.domain.config import Config
from streamer.domain.records import Change, Record, RecordId
from streamer.matching.model import Model
from streamer.methods.groups import method
from streamer.methods.method import Training
from streamer.stages.engine import Engine
from streamer.stages.group.reader import GroupReader
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from streamer.stores.open import open_space

LEAST_RATE, MOST_MILLISECONDS = 3000, 50
CONFIG = Config.parse({"matching": {"dedupe": False}})
METHODS = {
    "streamer": group_all,
    "cores only": baselines.cores_only,
    "same name": baselines.same_name,
    "connected graph": baselines.connected_graph,
    "partition": baselines.partition,
}
SAMPLE, PEER_SAMPLE = 100_000, 20_000


def learn(rows):
    records = sorted(Record(RecordId("", id), fields) for id, fields in rows)
    config = CONFIG.changed({"groups.enabled": True, "fields.name.type": "company"})
    config, section = method.Groups().learn(config.groups, Training(config, Model(), records, None))
    return config.groups, section


def scores(groups, truth):
    """Pairwise precision, recall and F1, of groups of ids."""

    def pairs(counts):
        return sum(count * (count - 1) // 2 for count in counts)

    right = found = 0
    for group in groups:
        labels = Counter(truth[id] for id in group if id in truth)
        right, found = right + pairs(labels.values()), found + pairs([labels.total()])
    true = pairs(Counter(truth.values()).values())
    return right / (found or 1), right / (true or 1), 2 * right / (found + true or 1)


def accuracy(options):
    if options.records:
        with open(options.records, newline="", encoding="utf-8-sig") as file:
            rows = [(row.pop("id"), row) for row in csv.DictReader(file)]
        with open(options.truth, newline="", encoding="utf-8-sig") as file:
            truth = {row["id"]: row["cluster"] for row in csv.DictReader(file)}
    else:
        listings = list(Directory(20_000, wrong=options.wrong, with_contacts=options.contacts))
        rows, truth = [one[:2] for one in listings], {one.id: one.group for one in listings}
    settings, section = learn(rows)
    describer = method.describer(settings, section, CONFIG)
    members = [describer.describe([fields]) for _, fields in rows]
    print(f"{'':16} precision  recall     F1")
    for name, group in METHODS.items():
        found = group(members, method.solver(settings, section, CONFIG))
        precision, recall, f1 = scores(([rows[p][0] for p in some] for some in found), truth)
        print(f"{name:16} {precision:9.3f} {recall:7.3f} {f1:6.3f}")


def load(engine, listings, batch_size):
    """Wall and CPU seconds in the engine, and the true groups."""
    wall = cpu = 0.0
    truth = {}
    while batch := list(islice(listings, batch_size)):
        truth.update((one.id, one.group) for one in batch if one.group.startswith("chain"))
        started = time.perf_counter(), time.process_time()
        engine.apply([Change.upsert(one.id, one.fields) for one in batch])
        wall, cpu = wall + time.perf_counter() - started[0], cpu + time.process_time() - started[1]
    return wall, cpu, truth


def milliseconds(engine, changes):
    wall, cpu = [], []
    for change in changes:
        started = time.perf_counter(), time.process_time()
        engine.apply([change])
        wall.append(1000 * (time.perf_counter() - started[0]))
        cpu.append(1000 * (time.process_time() - started[1]))
    return max(wall), "; ".join(
        f"median {statistics.median(times):.0f} and worst {max(times):.0f} {unit}"
        for times, unit in ((wall, "ms"), (cpu, "CPU ms"))
    )


def speed(options):
    # As the console command sets it.
    gc.set_threshold(150_000, 20, 100)

    def directory():
        return Directory(options.listings, wrong=options.wrong, largest=options.chain)

    def engine_for(config):
        store = open_space(options.store, uuid.uuid4().hex) if options.store else MemoryStore()
        return Engine(store, Setup(config, Model(sections={"groups": section})))

    sample = [one[:2] for one in islice(directory(), SAMPLE)]
    started = time.process_time()
    settings, section = learn(sample)
    print(f"learning from {len(sample):,}: {time.process_time() - started:.1f} CPU seconds")

    peer = engine_for(CONFIG)
    peer_size = min(PEER_SAMPLE, options.listings)
    _, peer_cpu, _ = load(peer, islice(directory(), peer_size), options.batch_size)
    peer.store.clear()
    engine, source = engine_for(CONFIG.changed({"groups": settings.model_dump()})), directory()
    wall, cpu, truth = load(engine, iter(source), options.batch_size)
    print(
        f"{options.listings:,} listings: {options.listings / wall:,.0f} a second, "
        f"{options.listings / cpu:,.0f} a CPU second, "
        f"{cpu / options.listings / (peer_cpu / peer_size):.1f} times the cost without groups"
    )

    branches = [source.branch(source.chains[0]) for _ in range(40)]
    slowest, added = milliseconds(engine, [Change.upsert(one.id, one.fields) for one in branches])
    groups = GroupReader(engine.store)
    clusters = Reader(engine.store).clusters_of([RecordId("", one.id) for one in branches])
    ((chain, _),) = Counter(groups.groups_of(clusters)).most_common(1)
    print(f"adding to a group of {len(groups.members(chain)):,}: {added}")
    _, deleted = milliseconds(engine, [Change.delete(one.id) for one in branches])
    print(f"deleting from it: {deleted}")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB")
    truth = {f"l{n}": truth.get(f"l{n}", n) for n in range(1, options.listings + 1)}
    print(f"pairwise F1: {scores((keys for _, keys in groups.partition()), truth)[2]:.3f}")
    engine.store.clear()
    if options.listings / wall < LEAST_RATE or slowest >= MOST_MILLISECONDS:
        sys.exit(f"MISSED: {LEAST_RATE:,} a second, and each addition under {MOST_MILLISECONDS} ms")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["accuracy", "speed"])
    parser.add_argument("--records", help="a CSV file with an id column; generated if not given")
    parser.add_argument("--truth", help="a CSV file with the columns id and cluster")
    parser.add_argument("--wrong", type=float, default=0.02, help="share of wrong values")
    parser.add_argument("--contacts", type=float, default=1.0, help="share with contacts")
    parser.add_argument("--listings", type=int, default=1_000_000)
    parser.add_argument("--chain", type=int, default=22_000, help="size of the largest chain")
    parser.add_argument("--batch-size", type=int, default=5000)
    parser.add_argument("--store", help="a redis:// URL or a file; memory if not given")
    options = parser.parse_args()
    if bool(options.records) != bool(options.truth):
        parser.error("--records and --truth go together")
    {"accuracy": accuracy, "speed": speed}[options.what](options)


if __name__ == "__main__":
    main()
