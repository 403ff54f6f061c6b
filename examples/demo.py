"""Resolves a generated sample, then shows a record merging two clusters and a delete splitting
them. It needs no servers, and prints each command so that you can run it yourself.

Usage: python examples/demo.py [FOLDER]
"""

import csv
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

from streamer import Event

STORY = Path(os.path.relpath(Path(__file__).parent / "story"))
WEB, SHOP = "web-1", "shop-2"


def streamer(*arguments, quiet=False):
    command = [str(argument) for argument in arguments]
    print(f"$ streamer {shlex.join(command)}", flush=True)
    errors = subprocess.PIPE if quiet else subprocess.STDOUT
    done = subprocess.run([sys.executable, "-m", "streamer", *command], stderr=errors, text=True)
    if done.returncode:
        sys.exit(f"{done.stderr or ''}The demo failed: streamer exited with {done.returncode}.")


def rows(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def apply(folder, name):
    """Add one file of the story to the store, print the events, and return each id's cluster."""
    for row in rows(STORY / name):
        print("   ", " | ".join(filter(None, row.values())))
    out, events = folder / "resolved.csv", folder / "events.jsonl"
    files = ["--store", folder / "state.db", "--out", out, "--events", events]
    streamer("run", STORY / name, *files, quiet=True)
    for line in events.read_text(encoding="utf-8").splitlines():
        event = Event.from_dict(json.loads(line))
        moves = [f"+{record}" for record in event.added] + [f"-{r}" for r in event.removed]
        moves += [f"from {other}" for other in event.from_] + [f"into {o}" for o in event.into]
        print(f"    {event.type:<8} {event.cluster:<6} size {event.size}  {'  '.join(moves)}")
    return {row["id"]: row["cluster_id"] for row in rows(out)}


def expect(happened, what):
    if not happened:
        sys.exit(f"The demo failed: {what}.")


def main(folder):
    for stale in folder.glob("state.db*"):
        stale.unlink()
    sample, out = folder / "sample.csv", folder / "resolved.csv"

    print("\n1. Invent 5,000 records of people, with duplicates, typos and gaps.")
    streamer("generate", "--records", 5000, "--out", sample)

    print("\n2. Learn a model without labels, resolve the records, and score the result.")
    streamer("run", sample, "--store", folder / "state.db", "--out", out)
    streamer("evaluate", out, folder / "sample-truth.csv")

    print("\n3. Two records arrive that share only a first name. They stay apart.")
    before = apply(folder, "1-strangers.csv")
    expect(before[WEB] != before[SHOP], "a first name alone joined two records")

    print("\n4. A later record has the details of both, so their clusters merge.")
    linked = apply(folder, "2-link.csv")
    expect(linked[WEB] == linked[SHOP], "the linking record did not merge the two clusters")

    print("\n5. That record is deleted. The cluster splits, and each part gets its old id back.")
    after = apply(folder, "3-delete.csv")
    expect(after == before, "the delete did not restore the earlier clusters")

    print(f"\nThe files are in {folder}. Try your own:")
    print(f"  {Path(os.path.relpath(sys.executable)).with_name('streamer')} run FILE --out OUT.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "demo"))
