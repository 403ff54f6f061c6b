import numpy as np
import pytest

from streamer.matching.comparer import FOUND
from streamer.matching.training.tallies import tallies


def compared(levels):
    found = np.zeros(levels.shape, FOUND)
    found["level"] = levels
    return found


@pytest.mark.parametrize("pairs", [0, 1, 500])
def test_the_sums_are_exactly_those_of_bincount(pairs):
    rng = np.random.default_rng(0)
    levels = rng.integers(0, 6, (pairs, 4))
    weights = [rng.random(pairs), rng.random(pairs, np.float32), np.ones(pairs)]
    assert tallies(compared(levels), weights, 7).tolist() == [
        [np.bincount(column, row, 7).tolist() for row in weights] for column in levels.T
    ]


def test_a_level_with_no_place_is_refused():
    with pytest.raises(ValueError, match="a level is 3"):
        tallies(compared(np.array([[3]])), [np.ones(1)], 3)


def test_an_array_of_another_type_is_refused_though_its_items_are_as_long():
    with pytest.raises(TypeError, match="expected an array of"):
        tallies(np.zeros((1, 1), f"S{FOUND.itemsize}"), [np.ones(1)], 3)
