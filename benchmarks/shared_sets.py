"""The public labelled sets, and how the benchmarks run and score a command on them."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
sys.path.insert(0, str(ROOT))

from benchmarks.speed.processes import sure_peak_megabytes  # noqa: E402
from streamer.domain.accuracy import Score, accuracy  # noqa: E402

FIRST_SETS = [
    *("febrl3", "historical_50k", "chicago", "cora_1879"),
    *("musicbrainz20k", "dblp_acm", "abt_buy"),
]
NEWER_SETS = [
    *("customer360", "senzing", "union_army", "patstat", "affiliations"),
    *("autofj_organisations", "settlements", "geoer_edinburgh", "amazon_google", "pricerunner"),
]
SETS = FIRST_SETS + NEWER_SETS
# The truth of these says nothing of some pairs, which are left out of their scores.
JUDGED_PAIRS_ONLY = {"geoer_edinburgh"}
ACROSS_SOURCES_ONLY = {"amazon_google"}
STREAMER = [sys.executable, "-m", "streamer"]
_SAMPLE_SECONDS = 0.02


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    wall: float

    def __str__(self):
        return f"{self.seconds:5.1f} s {self.megabytes:5.0f} MB"


def records_of(name):
    return SHARED / "data" / name / "records.csv"


def files_of(name):
    return sorted((SHARED / "data" / name).glob("sources/*")) or [records_of(name)]


def truth_of(name):
    return {row["id"]: row["cluster"] for row in read_rows(SHARED / "data" / name / "truth.csv")}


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
    rows = read_rows(out)
    truth = truth_of(name)
    if name in JUDGED_PAIRS_ONLY:
        found = {row["id"]: row["cluster_id"] for row in rows}
        judged = read_rows(SHARED / "data" / name / "pairs.csv")
        claimed = {(p["id_a"], p["id_b"]) for p in judged if found[p["id_a"]] == found[p["id_b"]]}
        return _score(claimed, {(p["id_a"], p["id_b"]) for p in judged if p["match"] == "1"})
    if name in ACROSS_SOURCES_ONLY:
        claimed = _pairs_across_sources(rows, lambda row: row["cluster_id"])
        return _score(claimed, _pairs_across_sources(rows, lambda row: truth[row["id"]]))
    return accuracy((row["cluster_id"], truth[row["id"]]) for row in rows).pairwise


def placed(out, name):
    """Each record's confidence, and whether it is well placed. Empty if the truth is partial."""
    if name in JUDGED_PAIRS_ONLY | ACROSS_SOURCES_ONLY:
        return []
    rows = read_rows(out)
    truth = truth_of(name)
    found = Counter(row["cluster_id"] for row in rows)
    real = Counter(truth.values())
    both = Counter((row["cluster_id"], truth[row["id"]]) for row in rows)
    places = []
    for row in rows:
        cluster, entity = row["cluster_id"], truth[row["id"]]
        mates, true_mates = found[cluster] - 1, both[cluster, entity] - 1
        is_well_placed = 2 * true_mates > mates if mates else real[entity] == 1
        places.append((float(row["confidence"]), int(is_well_placed)))
    return places


def _pairs_across_sources(rows, cluster_of):
    clusters = defaultdict(list)
    for row in rows:
        clusters[cluster_of(row)].append(row)
    pairs = (pair for members in clusters.values() for pair in combinations(members, 2))
    return {(a["id"], b["id"]) for a, b in pairs if a["source"] != b["source"]}


def _score(claimed, real):
    right = len(claimed & real)
    return Score(right / max(len(claimed), 1), right / len(real))


def resolved(name, files, folder, *options):
    """The score and the cost of `streamer run` on `files`, a version of the set `name`."""
    out = Path(folder) / "out.csv"
    cost = measured(*STREAMER, "run", *files, "--out", out, *options)
    return pairwise(out, name), cost
