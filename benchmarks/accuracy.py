"""Pairwise F1, CPU time and memory of `streamer run` on the public sets, beside Splink.

    python benchmarks/accuracy.py                  # Splink needs: pip install ".[bench]"
    python benchmarks/accuracy.py --no-splink chicago

streamer gets no labels and no settings but --one-per-source. Splink gets settings written for each
set, and the best of its thresholds 0.5 and 0.9, with and without one record per source.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import mean

from shared_sets import SETS, SHARED, flags, measured, pairwise, records_of, resolved


def splink(name, folder):
    out = Path(folder) / "splink.csv"
    script = SHARED / "peers" / "splink_baseline.py"
    variants = [["0.5"], ["0.9"]] + ([["0.5", *flags(name)]] if flags(name) else [])
    results = []
    for variant in variants:
        cost = measured(sys.executable, script, name, out, *variant)
        results.append((pairwise(out, name).f1, cost))
    return max(results)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", default=SETS)
    parser.add_argument("--no-splink", action="store_true")
    args = parser.parse_args()
    print(f"{'':16}precision recall    F1   CPU, memory       Splink F1, CPU, memory   CPU ratio")
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as folder:
        for name in args.sets:
            score, cost = resolved(name, records_of(name), folder)
            ours.append(score.f1)
            line = f"{name:16}{score.precision:9.3f}{score.recall:7.3f}{score.f1:6.3f} {cost}"
            if not args.no_splink:
                f1, peer = splink(name, folder)
                theirs.append(f1)
                line += f"    {f1:.3f} {peer}   {cost.seconds / peer.seconds:9.2f}"
            print(line, flush=True)
    print(f"{'mean':32}{mean(ours):6.3f}" + (f"{mean(theirs):26.3f}" if theirs else ""))


if __name__ == "__main__":
    main()
