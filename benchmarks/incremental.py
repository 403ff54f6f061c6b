"""Redoes the experiments of "Incremental Record Linkage": table 6, and section 5.4.

    python benchmarks/incremental.py
    python benchmarks/incremental.py --only cora --data ../shared/data/cora_1879

As in the paper, the time is that of clustering alone, summed over the increments, and the penalty
and F1 are their means. BATCH is CAUTIOUS, which CC, MONO and IT also solve with. CONT goes on from
an algorithm's own result, and RESET from BATCH's. The similarities are streamer's, with no labels.
"""

import argparse
import csv
import random
import sys
import time
from pathlib import Path

import numpy as np
from incremental_graph import Scored, Similarities, State

from streamer import Change, RecordId
from streamer.clustering.algorithms import algorithm_for
from streamer.clustering.cautious import solve_cautious
from streamer.domain.config.clustering import ClusteringConfig
from streamer.synthetic.sample import Sample

CORA = Path(__file__).resolve().parents[2] / "shared" / "data" / "cora_1879"


def named(algorithm, solver=None):
    return algorithm_for(ClusteringConfig(algorithm=algorithm, exact_limit=sys.maxsize), solver)


BATCH = named("cautious")
ALGORITHMS = {
    "NAIVE": named("naive"),
    "CC": named("connected", solve_cautious),
    "MONO": named("monoconnected", solve_cautious),
    "IT": named("iterative", solve_cautious),
    "GREEDY": named("greedy"),
    "closure": named("closure"),
    "default": algorithm_for(ClusteringConfig()),
}


def step(algorithm, similarities, records, sizes, homes):
    """One increment: its time, penalty and F1, and the sizes and clusters that it leaves."""
    state = State(similarities, records, homes)
    increment = state.increment(sizes)
    start = time.process_time()
    parts = algorithm(state, increment).parts
    seconds = time.process_time() - start
    after = state.homes_after(parts)
    return (seconds, *state.quality(after)), (state.sizes, after)


def compare(similarities, snapshots, modes, names):
    """Yield the mode, the algorithm, and its time, penalty and F1."""

    def summary(figures):
        seconds, penalties, scores = np.array(figures).T
        return seconds.sum(), penalties.mean(), scores.mean()

    figures, batches = zip(*(step(BATCH, similarities, s, {}, {}) for s in snapshots), strict=True)
    yield "", "BATCH", *summary(figures[1:])
    for mode in modes:
        for name in names:
            own, figures = batches[0], []
            if name in ("closure", "default"):
                _, own = step(ALGORITHMS[name], similarities, snapshots[0], {}, {})
            for records, reset in zip(snapshots[1:], batches, strict=False):
                start = reset if mode == "RESET" else own
                measured, own = step(ALGORITHMS[name], similarities, records, *start)
                figures.append(measured)
            yield mode, name, *summary(figures)


def cora(folder):
    """Increment i removes 2^(i-1) records and restores those before. The last only restores."""
    with open(folder / "records.csv", encoding="utf-8", newline="") as file:
        changes = [Change.upsert(row.pop("id"), row) for row in csv.DictReader(file)]
    with open(folder / "truth.csv", encoding="utf-8", newline="") as file:
        truth = {RecordId("", row["id"]): row["cluster"] for row in csv.DictReader(file)}
    similarities = Similarities(Scored(changes, truth))
    rng, everyone, removed = random.Random(0), sorted(similarities.node_of), set()
    snapshots = [everyone]
    for count in (*(2**i for i in range(11)), 0):
        pool = [record for record in everyone if record not in removed]
        removed = set(rng.sample(pool, count))
        snapshots.append([record for record in everyone if record not in removed])
    print(f"{folder.name}\n{'mode':<7}{'algorithm':<10}{'seconds':>8}{'penalty':>10}{'F1':>7}")
    rows = [
        *compare(similarities, snapshots, ["CONT"], ALGORITHMS),
        *list(compare(similarities, snapshots, ["RESET"], list(ALGORITHMS)[:5]))[1:],
    ]
    for mode, name, seconds, penalty, f1 in rows:
        print(f"{mode:<7}{name:<10}{seconds:>8.2f}{penalty:>10,.0f}{f1:>7.3f}", flush=True)


def generated(records):
    """Half the records at first, then ten increments that each add 5% and delete 2.5%."""
    names = ["NAIVE", "CC", "IT", "GREEDY", "default"]
    print(f"\n{records:,} generated records, CONT: seconds, penalty and F1")
    print(f"{'':<16}" + "".join(f"{name:>20}" for name in ["BATCH", *names]))
    usual = {"duplicates": 0.5, "noise": 3}
    for knob, value, thresholds in [
        ("noise", 3, [0.5, 0.01, 0.1, 0.9]),
        ("noise", 1, [0.5]),
        ("noise", 5, [0.5]),
        ("duplicates", 0.2, [0.5]),
        ("duplicates", 0.8, [0.5]),
    ]:
        sample = Sample(records, changes=0, deletes=0, **usual | {knob: value})
        scored = Scored(list(sample), dict(sample.truth()))
        rng, waiting = random.Random(0), list(scored.node_of)
        snapshots = [[waiting.pop() for _ in range(records // 2)]]
        for _ in range(10):
            kept = rng.sample(snapshots[-1], len(snapshots[-1]) - records // 40)
            snapshots.append(kept + [waiting.pop() for _ in range(records // 20)])
        for threshold in thresholds:
            rows = compare(Similarities(scored, threshold), snapshots, ["CONT"], names)
            label = f"{knob} {value}" if threshold == 0.5 else f"threshold {threshold}"
            cells = (
                f"{seconds:>8.2f}{penalty:>6,.0f}{f1:>6.3f}" for *_, seconds, penalty, f1 in rows
            )
            print(f"{label:<16}{''.join(cells)}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["cora", "generated"])
    parser.add_argument("--data", type=Path, default=CORA, help="has records.csv and truth.csv")
    parser.add_argument("--records", type=int, default=4000, help="how many to generate")
    args = parser.parse_args()
    if args.only != "generated":
        cora(args.data)
    if args.only != "cora":
        generated(args.records)


if __name__ == "__main__":
    main()
