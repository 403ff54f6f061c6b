"""CPU time to decode a message and to read a row, beside the standard library's bare parse.

Example:
  python benchmarks/decode.py
"""

import csv
import json
import tempfile
import time
from functools import partial
from pathlib import Path

import msgpack

from streamer.domain.config import Config
from streamer.formats.files import InputFiles
from streamer.formats.messages import Decoder

COUNT = 10_000
FIELDS = {
    "name": "Mara Voss",
    "dob": "1985-03-14",
    "email": "mara.voss@example.org",
    "phone": "202-555-0101",
    "address": "12 Elm Street",
    "city": "Leeds",
}


def microseconds(work):
    """For each item, in the best of a few runs."""
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times) / COUNT * 1e6


def each(function, *arguments):
    for _ in range(COUNT):
        function(*arguments)


def report(name, ours, bare):
    ours, bare = microseconds(ours), microseconds(bare)
    print(f"{name:<18}{ours:6.1f} µs  {ours / bare:4.1f} times the bare parse")


def main():
    config = Config.parse({"fields": {name: {"type": "text"} for name in FIELDS}})
    decode = Decoder(config).decode
    envelope = {"v": 1, "op": "upsert", "source": "crm", "id": "42", "fields": FIELDS}
    row = {"id": 42, **FIELDS}
    change = {"before": None, "after": row, "source": {"lsn": 1}, "op": "c", "ts_ms": 1}
    for name, key, value, parse in (
        ("JSON envelope", b'["crm","42"]', json.dumps(envelope).encode(), json.loads),
        ("JSON row", b"42", json.dumps(row).encode(), json.loads),
        ("msgpack envelope", b'["crm","42"]', msgpack.packb(envelope), msgpack.unpackb),
        ("Debezium", b'{"id":42}', json.dumps(change).encode(), json.loads),
    ):
        report(name, partial(each, decode, "t", key, value, None), partial(each, parse, value))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "people.csv")
        lines = [",".join(row), *(",".join([str(n), *FIELDS.values()]) for n in range(COUNT))]
        path.write_text("\n".join(lines))
        report(
            "CSV row",
            lambda: sum(1 for _ in InputFiles([path], config)),
            lambda: sum(1 for _ in csv.DictReader(path.read_text().splitlines())),
        )


if __name__ == "__main__":
    main()
