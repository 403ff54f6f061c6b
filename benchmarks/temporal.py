"""Temporal linkage: what decay and each binding add, and how time grows with size.

python benchmarks/temporal.py accuracy [--kind inventors|residents] [--size 2000]
python benchmarks/temporal.py accuracy --records FILE.csv --truth TRUTH.csv --time COL
python benchmarks/temporal.py speed [--records FILE.csv --time COL] [--copies 10]
"""

import argparse
import csv
import random
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from string import ascii_lowercase

from streamer.app.evaluate import read_labels
from streamer.domain.accuracy import accuracy
from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.formats.files import InputFiles
from streamer.matching.training.learn import learn
from streamer.methods.method import Training
from streamer.methods.temporal.method import Temporal
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from streamer.synthetic.sample import Sample

VARIANTS = {
    "no time": None,
    "no decay": {"binding": "none", "decay": "none"},
    "decay alone": {"binding": "none"},
    "early": {"binding": "early"},
    "late": {"binding": "late"},
    "adjusted": {"binding": "adjusted"},
    "probabilistic": {"binding": "probabilistic"},
    "pooled, no decay": {"decay": "none"},
    "pooled": {},
}
MORE_VARIANTS = {
    **{f"late, {d}": {"binding": "late", "deletion": d} for d in ("top-k", "gap", "none")},
    "adjusted from early": {"binding": "adjusted", "start": "early"},
    "adjusted, average": {"binding": "adjusted", "similarity": "average"},
    **{f"pooled, {d}": {"decay": d} for d in ("deterministic", "single-count")},
}
BATCH_SIZE = 5000


def generated(args):
    return Sample(args.size, args.kind, duplicates=0.8, changes=0, deletes=0)


def measure_accuracy(args):
    if args.records:
        changes, truth = list(InputFiles([args.records], Config())), read_labels(args.truth)
    else:
        changes, truth = list(generated(args)), dict(generated(args).truth())
    records = sorted(Record(change.record, change.fields) for change in changes)
    plain, sections = learn(changes, Config()), {}
    print(f"{'':24}precision  recall      F1  B-cubed  CPU s")
    for name, settings in (MORE_VARIANTS if args.more else VARIANTS).items():
        config, model = plain.config, plain.model
        if settings is not None:
            config = config.changed({"temporal": {"time": args.time, **settings}})
            if (decay := config.temporal.decay) not in sections:
                training = Training(config, model, records, None)
                _, sections[decay] = Temporal().learn(config.temporal, training)
            model = replace(model, sections={"temporal": sections[decay]})
        engine, start = Engine(MemoryStore(), Setup(config, model)), time.process_time()
        for at in range(0, len(changes), BATCH_SIZE):
            engine.apply(changes[at : at + BATCH_SIZE])
        seconds = time.process_time() - start
        assigned = Reader(engine.store).assigned()
        _, pairs, cubed = accuracy((c, truth[r.id]) for r, c in assigned if r.id in truth)
        scores = (pairs.precision, pairs.recall, pairs.f1, cubed.f1)
        print(
            f"{name:25}",
            *(f"{score:8.3f}" for score in scores),
            f"{seconds:8.1f}",
            sep="",
            flush=True,
        )


def write_copies(source, copies, column, path):
    """Each copy has its letters permuted, so it is as hard as the first and about other people."""
    with source.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    written = []
    for copy in range(copies):
        letters = (
            "".join(random.Random(copy).sample(ascii_lowercase, 26)) if copy else ascii_lowercase
        )
        table = str.maketrans(ascii_lowercase + ascii_lowercase.upper(), letters + letters.upper())
        written += [
            {name: value.translate(table) for name, value in row.items()}
            | {"id": f"{copy}-{row['id']}", column: row[column]}
            for row in rows
        ]
    random.Random(0).shuffle(written)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(written)
    return len(written)


def timed_run(*arguments):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "streamer", "run", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return sum(after[:2]) - sum(before[:2]), after.ru_maxrss // 1024


def measure_speed(args):
    with tempfile.TemporaryDirectory() as name:
        source, path, out = (Path(name) / f"{stem}.csv" for stem in ("source", "in", "out"))
        if not args.records:
            with source.open("w", newline="", encoding="utf-8") as file:
                generated(args).write_records(file)
        rates = []
        for copies in (1, args.copies):
            count = write_copies(args.records or source, copies, args.time, path)
            seconds, megabytes = timed_run(path, "--out", out, "--time", args.time)
            rates.append(seconds / count)
            print(f"{count:,} records: {seconds:.1f} CPU s, {megabytes} MB", flush=True)
            if copies == 1:
                print(
                    f"  {seconds / timed_run(path, '--out', out)[0]:.1f} times a run with no --time"
                )
        print(f"The cost of a record grew {rates[1] / rates[0]:.2f} times.")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=["accuracy", "speed"])
    parser.add_argument("--records", type=Path, help="default: generated records")
    parser.add_argument("--truth", type=Path)
    parser.add_argument("--time", default="date")
    parser.add_argument("--kind", default="inventors", choices=["inventors", "residents"])
    parser.add_argument("--size", type=int, default=2000, help="how many records to generate")
    parser.add_argument("--more", action="store_true", help="compare the other settings instead")
    parser.add_argument("--copies", type=int, default=10)
    args = parser.parse_args()
    if args.what == "accuracy" and args.records and not args.truth:
        parser.error("--records needs --truth")
    (measure_accuracy if args.what == "accuracy" else measure_speed)(args)


if __name__ == "__main__":
    main()
