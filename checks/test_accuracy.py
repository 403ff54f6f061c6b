"""Accuracy on the public sets does not fall. Run with -s to see the measurements."""

from functools import cache
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import pytest

from benchmarks.shared_sets import files_of, placed, resolved

# Pairwise F1 with no flags and no labels, a little under what is reached.
FLOORS = {
    "febrl3": 0.997,
    "historical_50k": 0.92,
    "chicago": 0.95,
    "cora_1879": 0.885,
    "musicbrainz20k": 0.98,
    "dblp_acm": 0.987,
    "abt_buy": 0.91,
    "customer360": 0.9,
    "senzing": 0.82,
    "union_army": 0.82,
    "patstat": 0.84,
    "affiliations": 0.66,
    "autofj_organisations": 0.62,
    "settlements": 0.98,
    "geoer_edinburgh": 0.885,
    "amazon_google": 0.61,
    "pricerunner": 0.615,
}


@cache
def outcome(name):
    with TemporaryDirectory() as folder:
        score, cost = resolved(name, files_of(name), folder)
        print(f"{name}: F1 {score.f1:.3f}, {cost}")
        return score.f1, placed(Path(folder) / "out.csv", name)


@pytest.mark.parametrize("name", FLOORS)
def test_a_run_with_no_flags_keeps_its_accuracy(name):
    assert outcome(name)[0] >= FLOORS[name]


@pytest.mark.timeout(1200)
def test_many_records_are_confident_and_rightly_so():
    places = [place for name in FLOORS for place in outcome(name)[1]]
    confident = [is_well_placed for confidence, is_well_placed in places if confidence >= 0.99]
    assert len(confident) >= len(places) / 3
    assert mean(confident) >= 0.97
