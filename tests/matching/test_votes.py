from collections import Counter

import numpy as np
import pytest

from streamer.matching.training.votes import summed


@pytest.mark.parametrize(("pairs", "count"), [(0, 3), (1, 1), (500, 7), (500, 300)])
def test_each_pair_comes_once_with_the_sum_of_its_votes(pairs, count):
    rng = np.random.default_rng(0)
    codes, votes = rng.integers(0, count**2, pairs), rng.integers(0, 100, pairs)
    expected = Counter()
    for code, vote in zip(codes.tolist(), votes.tolist(), strict=True):
        expected[code] += vote
    found = zip(*(each.tolist() for each in summed(codes, votes, count)), strict=True)
    assert sorted(found) == sorted(expected.items())


@pytest.mark.parametrize("code", [-1, 9])
def test_a_code_of_no_pair_is_refused(code):
    with pytest.raises(ValueError, match="among 3 records"):
        summed(np.array([code]), np.array([1]), 3)
