"""Temporal linkage on the paper's records and on AMiner, locally and through Kafka and Redis."""

import json
import random
from contextlib import closing

import pytest

from tests.support.commands import clusters_in, partition, read_rows, streamer
from tests.support.servers import ROOT, Stack
from tests.support.service import Service

SHARED = ROOT.parent / "shared"
AMINER = SHARED / "data" / "aminer"


def test_the_papers_records_are_three_people(tmp_path):
    examples, out = SHARED / "examples", tmp_path / "out.csv"
    streamer("run", examples / "xin-dong.csv", "--time", "year", "--out", out)
    truth = clusters_in(examples / "xin-dong-truth.csv", "cluster")
    assert partition(clusters_in(out)) == partition(truth)


def test_aminer_is_resolved_without_labels(tmp_path):
    out = tmp_path / "out.csv"
    streamer("run", AMINER / "records.csv", "--time", "year", "--out", out)
    scores = json.loads(streamer("evaluate", out, AMINER / "truth.csv", "--json").stdout)
    # The same name with a shared affiliation or co-author, joined transitively, has .836 and .811.
    assert scores["pairwise"]["f1"] > 0.91
    assert scores["b_cubed"]["f1"] > 0.88


@pytest.mark.timeout(900)
def test_aminer_shuffled_through_kafka_and_redis_gives_the_same_clusters(tmp_path):
    records = AMINER / "records.csv"
    rows = read_rows(records)
    with Stack(tmp_path / "stack") as stack, closing(Service(stack, tmp_path)) as service:
        service.init(records, "--time", "year")
        service.start()
        service.send_rows(random.Random(0).sample(rows, len(rows)))
        assert len(service.assert_consistent(records)) > 1000
