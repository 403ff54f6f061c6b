"""A kernel reads raw memory, so it must refuse an array of any other type or length."""

import numpy as np
import pytest

from streamer.matching.training.votes import summed

CODES = np.array([1, 2], np.int64)


@pytest.mark.parametrize("dtype", ["float64", "uint64", ">i8", "int32", "S8", object])
def test_an_array_of_another_type_is_refused(dtype):
    with pytest.raises(TypeError, match="expected an array of int64"):
        summed(CODES, np.ones(2, dtype), 2)


def test_an_array_of_another_length_is_refused():
    with pytest.raises(ValueError, match="expected an array of 2 items, not of 3"):
        summed(CODES, np.ones(3, np.int64), 2)
