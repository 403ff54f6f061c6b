"""What a hundred answers gain, and how long the next question takes.

    python benchmarks/labels.py [SET...] [--wrong 0.1]
    python benchmarks/labels.py --latency

The first answers five rounds of `label --ask 20` from the truth, and scores `run --labels`.
"""

import csv
import random
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from contextlib import closing
from pathlib import Path
from statistics import mean

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from benchmarks.shared_sets import ROOT, STREAMER, files_of, resolved, truth_of, write_rows
from streamer.app.labels.session import open_session
from streamer.formats.reading import Reading

SETS = ["customer360", "patstat", "affiliations", "pricerunner", "union_army"]
ROUNDS = 5
QUESTIONS = 20
LATENCY_SET = "historical_50k"


def answer_rounds(name, labels, wrong):
    """The share `wrong` of each round's answers are reversed."""
    truth = truth_of(name)
    dice = random.Random(0)
    answers = []
    for _ in range(ROUNDS):
        command = [*STREAMER, "label", *files_of(name), "--labels", labels, "--ask", str(QUESTIONS)]
        asked = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
        pairs = list(csv.DictReader(asked.stdout.splitlines()))
        slips = dice.sample(range(len(pairs)), round(wrong * len(pairs)))
        for place, pair in enumerate(pairs):
            match = truth[pair["id_a"]] == truth[pair["id_b"]]
            answers.append(pair | {"match": int(match != (place in slips))})
        write_rows(labels, answers)


def gains(names, wrong, folder):
    scores = []
    print(f"{'Pairwise F1':22} {'none':>6} {ROUNDS * QUESTIONS:>6}")
    for name in names:
        labels = folder / f"{name}.csv"
        answer_rounds(name, labels, wrong)
        before, _ = resolved(name, files_of(name), folder)
        after, _ = resolved(name, files_of(name), folder, "--labels", labels)
        scores.append((before.f1, after.f1))
        print(f"{name:22} {before.f1:6.3f} {after.f1:6.3f}", flush=True)
    before, after = map(mean, zip(*scores, strict=True))
    print(f"{'mean':22} {before:6.3f} {after:6.3f}")


def latency(folder):
    """Answers come at once, so no choosing is hidden behind a person's thinking."""
    truth = truth_of(LATENCY_SET)
    started = time.process_time()
    session = open_session(files_of(LATENCY_SET), folder / "a.csv", None, {}, Reading(), print)
    with closing(session):
        question = session.question()
        print(f"First question on {len(truth):,} records: {time.process_time() - started:.1f} s")
        waits = []
        for _ in range(ROUNDS * QUESTIONS):
            started = time.process_time()
            session.answer(truth[question[0].id.id] == truth[question[1].id.id])
            question = session.question()
            waits.append(time.process_time() - started)
    print(f"Each next one, in CPU time: mean {mean(waits):.2f} s, longest {max(waits):.2f} s")


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=SETS)
    parser.add_argument("--wrong", type=float, default=0, help="the share of wrong answers")
    parser.add_argument("--latency", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.latency:
            latency(Path(folder))
        else:
            gains(args.sets, args.wrong, Path(folder))


if __name__ == "__main__":
    main()
