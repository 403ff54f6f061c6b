"""Runs docs/debezium.md from start to end: PostgreSQL, Debezium, streamer and a JDBC sink.

Example:
  python examples/debezium/tutorial.py /tmp/tutorial
"""

import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import servers
from servers import output, running

STREAMER = [sys.executable, "-m", "streamer"]
PATIENCE_SECONDS = 120
CONNECTORS = ("source.properties", "sink.properties")

SETTINGS = """
[inputs.shop]
topic = "shop.public.customers"

[events]
connect_schema = true
"""
# Each statement, and how many events it gives.
STEPS = [
    (
        "INSERT INTO customers (name, dob, email) "
        "VALUES ('Mara Vos', '1985-03-14', 'mara.voss@example.org')",
        1,
    ),
    (
        "UPDATE customers SET name = 'Petra Lindqvist', dob = '2001-09-30', "
        "email = 'petra@example.net' WHERE id = 6",
        2,
    ),
    ("DELETE FROM customers WHERE id = 4", 1),
]
JOIN = (
    "SELECT c.id, c.name, k.cluster FROM customers c "
    "FULL JOIN customer_clusters k ON k.id = c.id::text ORDER BY c.id"
)


class Tutorial:
    def __init__(self, folder, psql):
        self.folder = folder
        self.psql = psql
        self.events = queue.Queue()

    def sql(self, statement, *flags):
        return output(self.psql, "-Xq", "-v", "ON_ERROR_STOP=1", *flags, "-c", statement)

    def learn(self):
        self.sql((servers.HERE / "customers.sql").read_text(encoding="utf-8"))
        sample = self.folder / "customers.csv"
        sample.write_text(self.sql("SELECT * FROM customers", "--csv"), encoding="utf-8")
        output(*STREAMER, "init", sample, "--name", "customers")
        with open(os.environ["STREAMER_CONFIG"], "a") as config:
            config.write(SETTINGS)

    def listen(self, subscriber):
        for line in subscriber.stdout:
            self.events.put(json.loads(line))

    def show_event(self):
        try:
            event = self.events.get(timeout=PATIENCE_SECONDS)
        except queue.Empty:
            sys.exit(f"No event came; see connect.log and worker.log in {self.folder}")
        added, removed = ([member["id"] for member in event[key]] for key in ("added", "removed"))
        moves = [f"+{id}" for id in added] + [f"-{id}" for id in removed]
        print(" ", event["type"], event["cluster"], *moves, flush=True)
        return len(added)

    def follow(self):
        print("The snapshot")
        rows = int(self.sql("SELECT count(*) FROM customers", "-At"))
        while rows > 0:
            rows -= self.show_event()
        for statement, events in STEPS:
            print(statement)
            self.sql(statement)
            for _ in range(events):
                self.show_event()

    def show_table(self):
        """The sink's table, once it has caught up with streamer."""
        output(*STREAMER, "export", "--out", self.folder / "clusters.jsonl")
        exported = (self.folder / "clusters.jsonl").read_text(encoding="utf-8").splitlines()
        wanted = {f"{row['id']}|{row['cluster_id']}" for row in map(json.loads, exported)}
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (
            self.sql("SELECT to_regclass('customer_clusters')", "-At").strip()
            and set(self.sql("SELECT id, cluster FROM customer_clusters", "-At").split()) == wanted
        ):
            if time.monotonic() > deadline:
                sys.exit(f"The sink did not catch up; see connect.log in {self.folder}")
            time.sleep(0.5)
        print(JOIN, self.sql(JOIN), sep="\n")


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.iterdir()):
        sys.exit(f"{folder} is not empty; name a new folder")
    os.environ["STREAMER_CONFIG"] = str(folder / "streamer.toml")
    # So that the servers are stopped on this signal too.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with ExitStack() as stack:
        start = stack.enter_context
        start(servers.kafka_and_redis(folder / "stack"))
        tutorial = Tutorial(folder, start(servers.postgres()))
        tutorial.learn()
        log = start((folder / "worker.log").open("w"))
        start(running(*STREAMER, "worker", "--port", "0", stdout=log, stderr=log))
        connectors = {name: (servers.HERE / name).read_text() for name in CONNECTORS}
        start(servers.connect(folder, connectors))
        output(*STREAMER, "status", "--wait", "--timeout", str(PATIENCE_SECONDS))
        subscribe = [*STREAMER, "subscribe", "--from-beginning"]
        subscriber = start(running(*subscribe, stdout=subprocess.PIPE))
        threading.Thread(target=tutorial.listen, args=[subscriber], daemon=True).start()
        tutorial.follow()
        tutorial.show_table()


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
