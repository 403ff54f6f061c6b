"""On public data, arrival order, batch size, hash seed and deleted records leave no trace.

`python benchmarks/incremental_order.py` does the same for historical_50k, which takes minutes.
"""

import pytest

from benchmarks.incremental_order import faults


@pytest.mark.timeout(1200)
@pytest.mark.parametrize("name", ["chicago", "cora_1879"])
def test_every_order_gives_one_partition(name, tmp_path):
    assert faults(name, tmp_path) == []
