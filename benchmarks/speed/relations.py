"""What relations cost the worker: the same changes with them off and on, by turns."""

from contextlib import closing

from benchmarks.speed.people import People
from benchmarks.speed.report import note

_TURNS = 5
_MOST_TIMES = 1.5


def run(bench, report):
    people = People(bench.folder, bench.sizes.shape_records)
    messages = people.messages
    with closing(bench.data_set()) as plain, closing(bench.data_set()) as related:
        plain.learn(people.path)
        related.copy_model(plain)
        related.service.configure("relations", enabled=True)
        spent = {plain: 0, related: 0}
        for data_set in spent:
            data_set.start_warm()
        step = len(messages) // _TURNS + 1
        for start in range(0, len(messages), step):
            for data_set in spent:
                spent[data_set] += data_set.feed(messages[start : start + step])
        count = len(related.service.latest("relations"))
    off, on = (seconds / len(messages) * 1e6 for seconds in spent.values())
    note(f"{len(messages):,} changes, {count:,} relations: {off:,.0f} µs each off, {on:,.0f} on")
    report.figure("cost with relations", on / off, "at most", _MOST_TIMES, form="{:.2f} times")
