"""The bulk plan gives the stream's partition on the public sets."""

import pytest

from benchmarks.shared_sets import files_of
from tests.support.commands import clusters_in, partition, streamer


@pytest.mark.parametrize("name", ["chicago", "cora_1879", "historical_50k"])
def test_one_job_two_and_spark_give_the_clusters_of_a_store(name, tmp_path):
    config = tmp_path / "streamer.toml"
    streamer("init", *files_of(name), "--config", config)

    def clusters(*flags):
        streamer("run", *files_of(name), "--config", config, "--out", tmp_path / "out.csv", *flags)
        return partition(clusters_in(tmp_path / "out.csv"))

    streamed = clusters("--events", tmp_path / "events.jsonl")
    for flags in (("--jobs", 1), ("--jobs", 2), ("--engine", "spark")):
        assert clusters(*flags) == streamed, flags
