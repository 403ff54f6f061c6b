import pytest

from streamer.pivot.spool import Spool


@pytest.fixture
def spool(tmp_path):
    with Spool(tmp_path) as opened:
        yield opened


@pytest.fixture
def tiny_spool(tmp_path):
    """Its blocks are so small that even a toy graph stays on disk."""
    with Spool(tmp_path, block=4) as opened:
        yield opened
