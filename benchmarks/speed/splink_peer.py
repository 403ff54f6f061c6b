"""The peer on historical_50k: the Splink baseline in ../shared."""

import sys
from importlib.util import find_spec

from benchmarks.shared_sets import SHARED, measured, records_of
from benchmarks.speed.report import CannotRun

SET = "historical_50k"
RECORDS = records_of(SET)
BASELINE = SHARED / "peers" / "splink_baseline.py"


def require_splink():
    for path in (RECORDS, BASELINE):
        if not path.exists():
            raise CannotRun(f"this part needs ../shared beside the project, and {path} is absent")
    if not find_spec("splink"):
        raise CannotRun('this part needs Splink; run pip install ".[bench]"')


def splink_cost(out, *threshold):
    """The whole job: it loads, learns, matches, clusters and writes `out`."""
    return measured(sys.executable, BASELINE, SET, out, *threshold)
