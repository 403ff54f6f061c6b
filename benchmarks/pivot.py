"""Times `streamer pivot` against pyarrow reading the same file, and measures its memory.

    python benchmarks/pivot.py    # 100 million edges on 5 million nodes; needs 5 GB of disk
    python benchmarks/pivot.py --edges 10_000_000 --nodes 500_000 --refine

It runs on all the edges, and on a tenth of them on the same nodes.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BLOCK = 1_000_000
GROUP = 16
READ_ONCE = """
import sys, time
from pyarrow import csv
start = time.perf_counter()
options = csv.ReadOptions(column_names=["a", "b"]), csv.ParseOptions(delimiter="\\t")
if sys.argv[2] == "whole":
    csv.read_csv(sys.argv[1], *options)
else:
    sum(map(len, csv.open_csv(sys.argv[1], *options)))
print(time.perf_counter() - start)
"""


def generate(path, edges, nodes, prefix):
    """A fifth of the edges lie in small groups. The rest have ends drawn from a power law."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import compute, csv

    random = np.random.default_rng(0)
    names = random.permutation(nodes)
    options = csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")

    def write(left, right):
        ids = (pa.array(names[ends]).cast("string") for ends in (left, right))
        columns = [compute.binary_join_element_wise(prefix, column, "") for column in ids]
        csv.write_csv(pa.table(columns, names=["a", "b"]), file, options)

    with open(path, "wb") as file:
        # One edge for each node first, so that a tenth of the edges has all the nodes too.
        covered = np.arange(0, nodes, 2)
        write(covered, (covered + 1) % nodes)
        for done in range(len(covered), edges, BLOCK):
            count = min(BLOCK, edges - done)
            left, right = (nodes * random.random((2, count)) ** 2.5).astype(np.int64)
            close = np.flatnonzero(random.random(count) < 0.2)
            left[close] = random.integers(nodes, size=len(close))
            right[close] = (left[close] ^ random.integers(1, GROUP, size=len(close))) % nodes
            write(left, right)


def measure(command):
    """Wall seconds, CPU seconds, peak resident megabytes, and what it printed."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    printed = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(printed)
    seconds = time.perf_counter() - start
    return seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, printed


def compare(folder, edges, args):
    path = Path(folder, "edges.tsv")
    # In a process of its own, because a child's peak memory starts from its parent's.
    maker = multiprocessing.Process(target=generate, args=(path, edges, args.nodes, args.prefix))
    maker.start()
    maker.join()
    # The peer is whichever of pyarrow's two readers is faster.
    reads = (measure([sys.executable, "-c", READ_ONCE, path, way]) for way in ("whole", "batches"))
    read, read_cpu = min((float(printed), cpu) for _, cpu, _, printed in reads)
    print(f"{edges:,} edges, {path.stat().st_size / 1e6:,.0f} MB")
    print(f"  pyarrow reads them in {read:.2f} s ({read_cpu:.1f} CPU s)")
    command = [sys.executable, "-m", "streamer", "pivot", path, "--out", Path(folder, "out.csv")]
    for flag in ["--no-refine", "--refine"][: 1 + args.refine]:
        seconds, cpu, megabytes, printed = measure([*command, "--spool", folder, flag])
        print(
            f"  pivot {flag}: {seconds:.1f} s ({cpu:.1f} CPU s), {seconds / read:.1f} times "
            f"pyarrow's time, peak {megabytes:,.0f} MB"
        )
        for line in printed.splitlines():
            if line.startswith(("Round 1:", "ParallelPivot")) or "disagreements" in line:
                print(f"    {line}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--edges", type=int, default=100_000_000)
    parser.add_argument("--nodes", type=int, default=5_000_000)
    parser.add_argument("--prefix", default="", help="text to put before each id")
    parser.add_argument("--refine", action="store_true", help="also run with refinement")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for edges in (args.edges, args.edges // 10):
            compare(folder, max(edges, args.nodes // 2), args)


if __name__ == "__main__":
    main()
