"""Writes the stores and the service that the upgrade tests open, with a released streamer.

    python -m tests.upgrade.write_fixtures CHECKOUT [NAME...]

CHECKOUT is a built checkout of commit be5e0dd. Each archive holds what that version stored, its
config and model, its export and its events, and `later.csv`, with rows that it has not seen.
"""

import csv
import json
import os
import sys
import tarfile
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

from tests.support.commands import clusters_in, read_rows, streamer
from tests.support.released import FIXTURES, SERVICE_NAME, SHARED_PHONE, dump_service
from tests.support.servers import Stack
from tests.support.service import Service

STORES = {
    "plain": ("people", []),
    "time": ("inventors", ["--time", "date"]),
    "groups": ("businesses", ["--groups"]),
    "key": ("people", ["--key", "email"]),
    "unique": ("businesses", ["--unique", "phone"]),
}
GENERATED = 150
HELD_BACK = 20


def write_input(run, kind):
    run("generate", "--records", GENERATED, "--kind", kind, "--out", "all.csv")
    rows = read_rows("all.csv")
    if kind == "people":
        for row in rows[::10]:
            row["phone"] = row["phone"] and SHARED_PHONE
    for name, some in (("first.csv", rows[:-HELD_BACK]), ("later.csv", rows[-HELD_BACK:])):
        with open(name, "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(some)


def decide(run, settle):
    """A link, an unlink, a withdrawn link and an ignored value. Returns their events."""
    run("export", "--out", "exported.csv")
    clusters = [sorted(id for _, id in ids) for ids in clusters_in("exported.csv").values()]
    alone = [ids[0] for ids in clusters if len(ids) == 1]
    pair = next(ids for ids in clusters if len(ids) == 2)
    events = []

    def make(*arguments):
        answer = json.loads(run(*arguments, "--author", "ana", "--json").stdout)
        settle()
        events.extend(answer["events"])
        return answer["decision"]["id"]

    make("link", *alone[:2])
    make("unlink", *pair)
    make("decisions", "withdraw", make("link", *alone[2:4]))
    make("ignore-value", "city", read_rows("first.csv")[0]["city"])
    run("export", "--out", "exported.csv")
    return events


def archive(name, *files):
    common = ("streamer.toml", "streamer.model.json", "exported.csv", "events.json", "later.csv")
    with tarfile.open(FIXTURES / f"{name}.tar.xz", "w:xz") as tar:
        for file in (*common, *files):
            tar.add(file)


def write_store(name, checkout):
    kind, flags = STORES[name]
    run = partial(streamer, env={"PYTHONPATH": checkout, "STREAMER_STORE": "store.db"})
    write_input(run, kind)
    run("init", "first.csv", *flags)
    outputs = ("--store", "store.db", "--events", "events.jsonl", "--out", "out.csv")
    run("run", "first.csv", "--config", "streamer.toml", "--batch-size", 30, *outputs)
    events = list(map(json.loads, Path("events.jsonl").read_text().splitlines()))
    Path("events.json").write_text(json.dumps(events + decide(run, lambda: None)))
    archive(name, "store.db")


def write_service(checkout):
    with Stack(Path.cwd() / "stack") as stack, closing(Service(stack, Path.cwd())) as service:
        service.name = SERVICE_NAME
        service.config = Path("streamer.toml")
        service.env.update(PYTHONPATH=checkout, STREAMER_CONFIG="streamer.toml")
        write_input(service.run, "people")
        service.init("first.csv")
        worker = service.start()
        service.run("publish", "first.csv")
        deleted = {"op": "delete", "id": "gone", "version": 7}
        service.send([("gone", deleted), ("bad", b"{")])
        service.wait()
        decide(service.run, service.wait)
        Path("events.json").write_text(json.dumps(service.events()))
        worker.stop()
        Path("service.msgpack").write_bytes(dump_service(service))
    archive("service", "service.msgpack")


if __name__ == "__main__":
    released = str(Path(sys.argv[1]).resolve())
    writers = {name: partial(write_store, name) for name in STORES} | {"service": write_service}
    for name in sys.argv[2:] or writers:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            writers[name](released)
