"""Accuracy on the public sets does not fall. Run with -s to see the measurements."""

import pytest

from benchmarks.shared_sets import records_of, resolved

# Pairwise F1, a little under what is reached.
FLOORS = {
    "febrl3": 0.997,
    "historical_50k": 0.92,
    "chicago": 0.93,
    "cora_1879": 0.885,
    "musicbrainz20k": 0.98,
    "dblp_acm": 0.987,
    "abt_buy": 0.93,
}


@pytest.mark.parametrize("name", FLOORS)
def test_a_run_with_no_labels_keeps_its_accuracy(name, tmp_path):
    score, cost = resolved(name, records_of(name), tmp_path)
    print(f"{name}: F1 {score.f1:.3f}, {cost}")
    assert score.f1 >= FLOORS[name]
