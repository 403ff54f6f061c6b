import tracemalloc

import pytest

from streamer.methods.fusion.memo import Memo


def test_a_result_is_computed_once_even_if_it_is_none():
    asked = []
    memo = Memo(asked.append, megabytes=1)
    assert [memo["a"], memo["b"], memo["a"]] == [None] * 3
    assert asked == ["a", "b"]


@pytest.mark.parametrize("text", ["a", "a" * 1000, "😀" * 1000, "a" * 200_000], ids=len)
def test_it_stays_within_its_budget_whatever_the_sizes(text):
    memo = Memo(lambda key: (key[1].upper(), len(key[1]) / 2), megabytes=0.1)
    tracemalloc.start()
    try:
        for number in range(min(3000, 3_000_000 // len(text))):
            assert memo["x", f"{number}{text}"][0] == f"{number}{text}".upper()
            assert tracemalloc.get_traced_memory()[0] < 100_000
    finally:
        tracemalloc.stop()
