"""Runs the console command as a user would, and reads what it wrote."""

import csv
import os
import subprocess
import sys
from collections import defaultdict

from tests.support.forked import run_forked
from tests.support.servers import ROOT

STREAMER = [sys.executable, "-m", "streamer"]


def environment(env=None):
    own = {name: value for name, value in os.environ.items() if not name.startswith("STREAMER_")}
    return {**own, "PYTHONPATH": str(ROOT), **(env or {})}


def streamer(*arguments, env=None, code=0, **options):
    """The interpreter reads some variables as it starts, so any but ours need a new one."""
    words = list(map(str, arguments))
    if options.keys() <= {"cwd"} and all(name.startswith("STREAMER_") for name in env or ()):
        done = run_forked(words, environment(env), **options)
    else:
        options |= {"capture_output": True, "text": True, "env": environment(env)}
        done = subprocess.run([*STREAMER, *words], **options)
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def read_rows(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)
    return path


def clusters_in(path, column="cluster_id"):
    """An output or truth file as {cluster: {(source, id), ...}}."""
    clusters = defaultdict(set)
    for row in read_rows(path):
        clusters[row[column]].add((row.get("source", ""), row["id"]))
    return dict(clusters)


def partition(clusters):
    """Clusters with their ids set aside."""
    return {frozenset(members) for members in clusters.values()}
