"""The stream with the same mix of changes from start to end, so only the store's size differs."""

import csv

from benchmarks.speed.people import message, steady
from benchmarks.speed.stream import feed_last_tenth, feed_nine_tenths, report_rate
from streamer.synthetic.people import COLUMNS


def run(bench, report):
    path, messages = bench.folder / "steady.csv", []
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, ["id", *COLUMNS, "_op"])
        writer.writeheader()
        for id, fields in steady(bench.sizes.records):
            writer.writerow({"id": id, **(fields or {}), "_op": "upsert" if fields else "delete"})
            messages.append(message(id, fields))
    data_set = bench.data_set()
    data_set.learn(path)
    data_set.start_warm()
    spent = feed_nine_tenths(data_set, messages, bench.sizes.records)
    spent += feed_last_tenth(bench, report, data_set, messages)
    report_rate(report, len(messages) / spent)
