"""The public labelled sets, and how the benchmarks run and score a command on them."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
sys.path.insert(0, str(ROOT))

from benchmarks.speed.processes import sure_peak_megabytes  # noqa: E402
from streamer.domain.accuracy import accuracy  # noqa: E402

SETS = ["febrl3", "historical_50k", "chicago", "cora_1879", "musicbrainz20k", "dblp_acm", "abt_buy"]
ONE_PER_SOURCE = {"musicbrainz20k", "dblp_acm", "abt_buy"}
STREAMER = [sys.executable, "-m", "streamer"]
_SAMPLE_SECONDS = 0.02


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    wall: float

    def __str__(self):
        return f"{self.seconds:5.1f} s {self.megabytes:5.0f} MB"


def flags(name):
    return ["--one-per-source"] if name in ONE_PER_SOURCE else []


def records_of(name):
    return SHARED / "data" / name / "records.csv"


def read_rows(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def measured(*command):
    """Run a command to its end, and give its cost, that of its children included.

    Memory is sampled, since `ru_maxrss` does not add children up, and starts at the caller's size.
    """
    with tempfile.TemporaryFile() as log:
        started, peak = time.monotonic(), 0
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, cwd=ROOT)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            peak = max(peak, sure_peak_megabytes(process.pid))
            time.sleep(_SAMPLE_SECONDS)
        _, status, usage = ended
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(log.read().decode())
    return Cost(usage.ru_utime + usage.ru_stime, peak, time.monotonic() - started)


def pairwise(out, name):
    """The pairwise score of an output file, over the records that it has."""
    truth = {row["id"]: row["cluster"] for row in read_rows(SHARED / "data" / name / "truth.csv")}
    return accuracy((row["cluster_id"], truth[row["id"]]) for row in read_rows(out)).pairwise


def resolved(name, records, folder, *options):
    """The score and the cost of `streamer run` on `records`, a version of the set `name`."""
    out = Path(folder) / "out.csv"
    cost = measured(*STREAMER, "run", records, "--out", out, *flags(name), *options)
    return pairwise(out, name), cost
