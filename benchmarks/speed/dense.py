"""historical_50k, whose clusters are large, through real Kafka and Redis, beside Splink.

Learning is not counted. The worker's start-up is, as Splink's is.
"""

from benchmarks.speed.processes import cpu_seconds
from benchmarks.speed.report import note
from benchmarks.speed.splink_peer import RECORDS, require_splink, splink_cost


def run(bench, report):
    require_splink()
    peer = splink_cost(bench.folder / "splink.csv").seconds
    data_set = bench.data_set()
    data_set.learn(RECORDS)
    data_set.service.run("publish", RECORDS)
    data_set.start()
    data_set.settle()
    own, status = cpu_seconds(data_set.pid), data_set.status()
    note(f"{status['records']:,} records in {status['clusters']:,} clusters")
    report.figure(
        f"the worker's CPU ({own:.1f} s) against Splink's",
        own / peer,
        "at most",
        2,
        form="{:.2f} times",
        peer=f"Splink takes {peer:.1f} s of CPU for the whole job",
    )
