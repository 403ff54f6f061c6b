"""Pairwise F1, CPU time and memory of `streamer run` on the public sets, beside Splink.

    python benchmarks/accuracy.py                  # Splink needs: pip install ".[bench]"
    python benchmarks/accuracy.py --no-splink chicago

streamer gets no labels and no flags. Splink runs on the first seven sets, with settings written for
each, and gets the best of its thresholds 0.5 and 0.9, with and without one record per source.
The last table pools the sets whose truth is complete, and shows how well `confidence` holds.
"""

import argparse
import sys
import tempfile
from itertools import pairwise as neighbours
from pathlib import Path
from statistics import mean

from shared_sets import FIRST_SETS, SETS, SHARED, files_of, measured, pairwise, placed, resolved

WITHOUT_DUPLICATES = {"musicbrainz20k", "dblp_acm", "abt_buy"}
BANDS = (0, 0.5, 0.7, 0.9, 0.97, 0.99, 1.01)


def splink(name, folder):
    out = Path(folder) / "splink.csv"
    script = SHARED / "peers" / "splink_baseline.py"
    variants = [["0.5"], ["0.9"]]
    if name in WITHOUT_DUPLICATES:
        variants.append(["0.5", "--one-per-source"])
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
    print(f"{'':22}precision recall    F1   CPU, memory       Splink F1, CPU, memory   CPU ratio")
    scores, places = [], []
    with tempfile.TemporaryDirectory() as folder:
        for name in args.sets:
            score, cost = resolved(name, files_of(name), folder)
            scores.append(score.f1)
            places += placed(Path(folder) / "out.csv", name)
            line = f"{name:22}{score.precision:9.3f}{score.recall:7.3f}{score.f1:6.3f} {cost}"
            if name in FIRST_SETS and not args.no_splink:
                f1, peer = splink(name, folder)
                line += f"    {f1:.3f} {peer}   {cost.seconds / peer.seconds:9.2f}"
            print(line, flush=True)
    print(f"{'mean':38}{mean(scores):6.3f}")
    print("\nconfidence from   share of records   mean confidence   well placed")
    for low, high in neighbours(BANDS):
        if band := [place for place in places if low <= place[0] < high]:
            confidence, well = map(mean, zip(*band, strict=True))
            print(f"{low:15}{len(band) / len(places):19.1%}{confidence:18.3f}{well:14.3f}")


if __name__ == "__main__":
    main()
