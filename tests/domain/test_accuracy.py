from itertools import combinations
from statistics import mean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer.domain.accuracy import accuracy

FOUND, TRUE = 0, 1


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=20))
def test_scores_equal_their_definitions(labels):
    def pairwise(side):
        together = [a == b for a, b in combinations(labels, 2) if a[side] == b[side]]
        return mean(together) if together else 1

    def b_cubed(side):
        return mean(mean(a == b for b in labels if a[side] == b[side]) for a in labels)

    scores = accuracy(labels)
    assert scores.records == len(labels)
    assert scores.pairwise == pytest.approx((pairwise(FOUND), pairwise(TRUE)))
    assert scores.b_cubed == pytest.approx((b_cubed(FOUND), b_cubed(TRUE)))


def test_f1_is_the_harmonic_mean():
    assert accuracy(zip("xxxx", "aabb", strict=True)).pairwise.f1 == pytest.approx(0.5)
    assert accuracy(zip("xyxy", "aabb", strict=True)).pairwise.f1 == 0


def test_no_records_is_no_mistake():
    assert accuracy([]) == (0, (1, 1), (1, 1))
