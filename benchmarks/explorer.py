"""How long the HTTP API takes to answer, on a generated store of any size.

    python benchmarks/explorer.py --records 1000000 --store million.db

A store that exists is used again. Each figure is a whole round trip to a real `streamer serve`,
beside that of a bare read of one record in the same run.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

STREAMER = [sys.executable, "-m", "streamer"]
BARE = "one record (the floor)"


def build(store: Path, records: int, folder: Path) -> None:
    rows = folder / "people.csv"
    subprocess.run([*STREAMER, "generate", "--records", str(records), "--out", rows], check=True)
    partial = store.with_suffix(".partial")
    out = folder / "resolved.csv"
    subprocess.run([*STREAMER, "run", rows, "--store", partial, "--out", out], check=True)
    partial.rename(store)


class Client:
    def __init__(self, address: str) -> None:
        self.connection = HTTPConnection(address, timeout=120)

    def call(self, path: str, body: object = None) -> dict | None:
        """None for a cluster that is retired."""
        data = None if body is None else json.dumps(body).encode()
        self.connection.request("POST" if data else "GET", f"/api/{path}", data)
        response = self.connection.getresponse()
        answer = json.loads(response.read())
        if response.status not in (200, 307, 410):
            raise SystemExit(f"{path} failed: {answer}")
        return answer if response.status == 200 else None


@contextmanager
def serving(store: Path) -> Iterator[tuple[Client, int]]:
    command = [*STREAMER, "serve", "--store", store, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            client = Client(server.stdout.readline().strip().partition("://")[2])
            with closing(client.connection):
                yield client, server.pid
        finally:
            server.terminate()


def misspelt(text: str, dice: random.Random) -> str:
    at = dice.randrange(len(text))
    return text[:at] + dice.choice("aeiourst") + text[at + 1 :]


def requests(client: Client, clusters: int, count: int) -> Iterator[tuple[str, str, object, str]]:
    """A kind, a path, a body and the cluster that is wanted, each about a cluster of its own."""
    dice = random.Random(0)

    def member() -> dict:
        while not (found := client.call(f"clusters/c{dice.randint(1, clusters)}")):
            pass
        return dice.choice(found["records"])

    def search(kind: str, words) -> tuple[str, str, object, str]:
        record = member()
        values = [value for value in record["fields"].values() if value]
        return kind, f"search?{urlencode({'q': words(values)})}", None, record["cluster"]

    for _ in range(count):
        record = member()
        yield BARE, f"records?{urlencode({k: record[k] for k in ('source', 'id')})}", None, ""
        yield search("search, one word", lambda values: dice.choice(dice.choice(values).split()))
        yield search("search, two fields", lambda values: " ".join(values[:2]))
        yield search("search, with a typo", lambda v: " ".join([misspelt(v[0], dice), *v[1:3]]))
        # An id that has not been asked for yet, so that nothing of it is cached.
        yield "entity", f"clusters/c{dice.randint(1, clusters)}", None, ""
        record = member()
        fields = {name: value for name, value in record["fields"].items() if value}
        name = next(iter(fields))
        fields[name] = misspelt(fields[name], dice)
        yield "match", "match", {"fields": fields}, record["cluster"]


def measure(store: Path, count: int) -> None:
    began = time.perf_counter()
    with serving(store) as (client, pid):
        while (overview := client.call("overview"))["indexed"] < 1:
            time.sleep(0.5)
        print(f"{overview['records']:,} records, ready in {time.perf_counter() - began:.0f} s")
        times: dict[str, list[float]] = {}
        found: dict[str, list[bool]] = {}
        for kind, path, body, wanted in list(requests(client, overview["clusters"], count)):
            start = time.perf_counter()
            answer = client.call(path, body)
            if answer is not None:
                times.setdefault(kind, []).append(1000 * (time.perf_counter() - start))
            if wanted:
                hits = answer.get("results") or answer.get("matches", ())
                found.setdefault(kind, []).append(wanted in [hit["cluster"] for hit in hits])
        memory = subprocess.run(["ps", "-o", "rss=", "-p", str(pid)], capture_output=True).stdout
    print(f"The server holds {int(memory) / 1024:,.0f} MB")
    print(f"{'':<24}{'p50 ms':>8}{'p95 ms':>8}{'p95/floor':>11}{'on page 1':>11}")
    floor = np.percentile(times[BARE], 95)
    for kind, taken in times.items():
        median, high = np.percentile(taken, [50, 95])
        share = f"{np.mean(found[kind]):.0%}" if kind in found else ""
        print(f"{kind:<24}{median:>8.1f}{high:>8.1f}{high / floor:>11.1f}{share:>11}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--records", type=int, default=50_000)
    parser.add_argument("--store", type=Path, help="keep the store here, or use the one that is")
    parser.add_argument("--requests", type=int, default=300, help="of each kind")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        store = args.store or Path(folder) / "people.db"
        if not store.exists():
            build(store, args.records, Path(folder))
        measure(store, args.requests)


if __name__ == "__main__":
    main()
