"""The tutorial, with real PostgreSQL, Debezium, Kafka Connect and JDBC sink."""

import re
import subprocess
import sys

import pytest

from tests.support.commands import environment
from tests.support.servers import ROOT


@pytest.mark.timeout(600)
def test_sql_changes_give_their_events_and_the_sink_keeps_its_table(tmp_path):
    script = ROOT / "examples" / "debezium" / "tutorial.py"
    done = subprocess.run(
        [sys.executable, script, tmp_path], env=environment(), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    _, insert, update, delete, table = re.split(r"(?m)^[A-Z]{6} .*\n", done.stdout)
    cluster = dict(re.findall(r"(?m)^ *(\d+) \|.*\| (c\d+)$", table))
    assert list(cluster) == ["1", "2", "3", "5", "6"]
    assert cluster["2"] == cluster["3"]
    assert len(set(cluster.values())) == 4
    assert insert.split() == ["updated", cluster["1"], "+6"]
    moves = {tuple(line.split()) for line in update.splitlines()}
    assert moves == {("split", cluster["1"], "-6"), ("split", cluster["6"], "+6")}
    assert re.fullmatch(r"retired c\d+ -4", delete.strip())
