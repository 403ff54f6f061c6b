"""On public data, arrival order, batch size, hash seed and deleted records leave no trace."""

import csv
import random

import pytest

from tests.support.commands import clusters_in, partition, read_rows, streamer
from tests.support.servers import ROOT

DATA = ROOT.parent / "shared" / "data"


def with_passers_by(rows, rng):
    """Adds a tenth more records, each a blend of two real ones, and deletes them again."""
    blends = [
        {column: rng.choice(pair)[column] for column in rows[0]} | {"id": f"passing-{number}"}
        for number in range(len(rows) // 10)
        for pair in [rng.sample(rows, 2)]
    ]
    mixed = rng.sample(rows + blends, len(rows) + len(blends))
    return mixed + [row | {"_op": "delete"} for row in blends]


@pytest.mark.timeout(1200)
@pytest.mark.parametrize(
    ("name", "runs"),
    [
        ("chicago", [(5000, False), (37, False), (1, False), (500, True)]),
        ("cora_1879", [(5000, False), (37, False), (1, False), (500, True)]),
        ("historical_50k", [(5000, False), (37, False), (5000, True)]),
    ],
)
def test_every_order_gives_one_partition(name, runs, tmp_path):
    records, config = DATA / name / "records.csv", tmp_path / "streamer.toml"
    shuffled, out = tmp_path / "shuffled.csv", tmp_path / "out.csv"
    streamer("init", records, "--config", config)
    rows, found = read_rows(records), []
    for seed, (batch_size, passers_by) in enumerate(runs):
        rng = random.Random(seed)
        with open(shuffled, "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, [*rows[0], "_op"], restval="upsert")
            writer.writeheader()
            writer.writerows(
                with_passers_by(rows, rng) if passers_by else rng.sample(rows, len(rows))
            )
        options = ("--config", config, "--batch-size", batch_size, "--out", out)
        streamer("run", shuffled, *options, env={"PYTHONHASHSEED": str(seed + 1)})
        found.append(partition(clusters_in(out)))
    assert 1 < len(found[0]) < sum(map(len, found[0])) == len(rows)
    assert [len(one ^ found[0]) for one in found] == [0] * len(runs)
