"""What hostile shapes of data cost the worker, against ordinary changes measured the same way.

Each shape has a data set and a worker of its own, with the model learned from the ordinary people.
The unused field and the mass delete need records to change, so they follow the ordinary ones.
"""

from contextlib import closing, contextmanager

from benchmarks.speed.chain import chain
from benchmarks.speed.data_set import OverBudget
from benchmarks.speed.people import People, message, stranger
from benchmarks.speed.report import note

_MOST_TIMES = 5
# An over-shared address is left out, so it should cost little and merge nobody.
_MOST_TIMES_AT_ONE_ADDRESS = 3
_MOST_CLUSTERS_OFF = 0.02
# A shape whose cost grows with its size could otherwise take hours.
_GIVE_UP_TIMES = 15
_ADDRESS = ("street", "city", "state", "postcode")
_CANDIDATES = "streamer_candidates_total"


def run(bench, report):
    count = bench.sizes.shape_records
    people, ordinary = People(bench.folder, count), bench.data_set()
    ordinary.learn(people.path)
    ordinary.start_warm()
    usual = ordinary.feed(people.messages) / len(people.messages)
    note(f"peer: {len(people.messages):,} ordinary changes, {usual * 1e6:,.0f} µs of CPU each")

    def measure(label, data_set, rows, most=_MOST_TIMES):
        messages = [message(id, fields) for id, fields in rows]
        try:
            cost = data_set.feed(messages, _GIVE_UP_TIMES * usual * len(messages)) / len(messages)
        except OverBudget:
            label, times = f"{label}, stopped unfinished at", _GIVE_UP_TIMES
        else:
            clusters, times = data_set.status()["clusters"], cost / usual
            label = f"{label} ({cost * 1e6:,.0f} µs each; clusters left: {clusters:,})"
        report.figure(label, times, "at most", most, form="{:.2f} times")

    live = {id: fields for id, fields in dict(people.rows()).items() if fields}
    with report.guard("shapes, on the ordinary records"), closing(ordinary):
        before = ordinary.worker.metric(_CANDIDATES)
        if not before:
            raise RuntimeError(f"{_CANDIDATES} is 0 after ordinary changes, so it proves nothing")
        measure("an unused field", ordinary, ((id, f | {"note": "x"}) for id, f in live.items()))
        proposed = ordinary.worker.metric(_CANDIDATES) - before
        peer = f"the ordinary changes had {before:,.0f}"
        report.figure("candidates for an unused field", proposed, "exactly", 0, peer=peer)
        measure("a mass delete", ordinary, ((id, None) for id in live))

    for label, rows in {
        "identical records": enumerate([stranger()] * count),
        "a chain of near-matches": enumerate(chain(count)),
    }.items():
        with report.guard(f"shapes, {label}"), _like(ordinary, bench) as data_set:
            measure(label, data_set, rows)

    home = {name: stranger()[name] for name in _ADDRESS}
    with report.guard("shapes, one address"), _like(ordinary, bench) as data_set:
        rows = ((id, fields and fields | home) for id, fields in people.rows())
        measure("one address", data_set, rows, _MOST_TIMES_AT_ONE_ADDRESS)
        true = people.entities()
        off = abs(data_set.status()["clusters"] / true - 1)
        label = f"clusters at one address, off the true {true:,}"
        report.figure(label, off, "at most", _MOST_CLUSTERS_OFF, form="{:.1%}")


@contextmanager
def _like(ordinary, bench):
    with closing(bench.data_set()) as data_set:
        data_set.copy_model(ordinary)
        data_set.start_warm()
        yield data_set
