"""What hostile shapes of data cost for each change, against ordinary data in the same run.

Both stages and the writer's messages are counted, in CPU time, on the memory store.

  python -m benchmarks.shapes --records 100000
"""

import argparse
import gc
import random
import string
import time
from itertools import islice

from streamer import Change
from streamer.domain.config import Config
from streamer.kafka.outbox import Messages
from streamer.local.synthetic.sample import Sample
from streamer.matching.training.learn import learn
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch
from streamer.stages.reader import Reader
from streamer.stages.setup import Setup
from streamer.stores.memory import MemoryStore

BATCH = Config().kafka.batch_size
PLACE = ("address", "street", "city", "postcode", "state")


def cost(engine, changes):
    messages, started = Messages(engine.setup.config, engine.setup), time.process_time()
    for start in range(0, len(changes), BATCH):
        engine.match.process(Batch(changes[start : start + BATCH]))
        engine.cluster.process(engine.cluster.next_job(), lambda done: messages.of(done) and {})
    return (time.process_time() - started) / len(changes)


def chain(first, count):
    """Each record differs from the last by one letter or digit, so it drifts into other people."""
    rng, fields = random.Random(0), dict(first)
    for number in range(count):
        name = rng.choice(sorted(name for name, value in fields.items() if len(value) > 3))
        at = rng.choice([at for at, letter in enumerate(fields[name]) if letter.isalnum()])
        letters = string.digits if fields[name][at].isdigit() else string.ascii_lowercase
        fields[name] = fields[name][:at] + rng.choice(letters) + fields[name][at + 1 :]
        yield Change.upsert(number, fields)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--records", type=int, default=100_000)
    count = parser.parse_args().records
    # As the console command sets it.
    gc.set_threshold(50_000, 20, 100)
    ordinary = list(Sample(count, changes=0, deletes=0))
    learned = learn(islice(ordinary, 20_000), Config(), grow_to=count)
    setup = Setup(learned.config, learned.model)
    full = next(change.fields for change in ordinary if all(change.fields.values()))
    home = {name: value for name, value in full.items() if name in PLACE}

    def report(label, engine, changes, usual=None):
        seconds, state = cost(engine, changes), Reader(engine.store).cluster_state()
        ratio = seconds / (usual or seconds)
        print(
            f"{label:<20}{seconds * 1e6:>7,.0f} µs{ratio:>7.1f} times{state.clusters:>9,} clusters"
        )
        return seconds

    loaded = Engine(MemoryStore(), setup)
    usual = report("ordinary", loaded, ordinary)
    report(
        "an unused field",
        loaded,
        [Change(c.record, c.fields | {"note": "x"}) for c in ordinary],
        usual,
    )
    report("a mass delete", loaded, [Change(change.record, None) for change in ordinary], usual)
    for label, changes in (
        ("identical records", [Change.upsert(number, full) for number in range(count)]),
        ("one address", [Change(change.record, change.fields | home) for change in ordinary]),
        ("a chain", list(chain(full, count))),
    ):
        report(label, Engine(MemoryStore(), setup), changes, usual)


if __name__ == "__main__":
    main()
