from contextlib import closing

import pytest

from streamer import Change
from streamer.app.staged import Staged

CHANGES = [
    Change.upsert(n % 4000, {"name": f"n{n}", "tags": ["a", "é"]}, source="crm", version=n)
    if n % 7
    else Change.delete(n)
    for n in range(5000)
]


@pytest.mark.parametrize("kept_bytes", [0, 150_000, 10**9], ids=["none", "some", "all"])
def test_changes_come_back_in_order_however_many_stay_in_memory(kept_bytes):
    with closing(Staged(CHANGES, kept_bytes)) as staged:
        assert list(staged) == list(staged) == CHANGES
        assert staged.count == len(CHANGES)
