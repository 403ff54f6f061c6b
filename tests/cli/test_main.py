"""How a command ends when it is stopped from outside, or cannot write."""

import json
import os
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

from streamer import Clusters, Event, Resolver, StreamerError
from streamer.cli.main import main
from tests.support.commands import STREAMER, environment, streamer


def terminated(line, folder, sign, **options):
    """Sends SIGTERM once `sign()` is true, and returns the exit code."""
    env = environment({"TMPDIR": str(folder)})
    command = [*STREAMER, *line.split()]
    with subprocess.Popen(command, cwd=folder, env=env, stderr=subprocess.PIPE, **options) as child:
        while not sign():
            assert child.poll() is None
            time.sleep(0.01)
        child.terminate()
        child.wait(30)
        assert b"Traceback" not in child.stderr.read()
    return child.returncode


def has_begun(folder, pattern):
    return any(path.stat().st_size for path in folder.glob(pattern))


def test_sigterm_leaves_an_earlier_output_and_no_half_written_one(tmp_path):
    (tmp_path / "out.csv").write_text("earlier")
    line = "generate --records 200000 --out out.csv"
    assert terminated(line, tmp_path, lambda: has_begun(tmp_path, ".*.tmp")) == 143
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "earlier"}


@pytest.mark.parametrize("line", ["run - --out out.csv", "init -"])
def test_sigterm_removes_the_copy_of_standard_input(tmp_path, line):
    def is_waiting():
        copies = list(tmp_path.glob("streamer-*"))
        # The file exists a moment before anything is set to remove it.
        time.sleep(0.2)
        return copies

    assert terminated(line, tmp_path, is_waiting, stdin=subprocess.PIPE) == 143
    assert list(tmp_path.iterdir()) == []


def test_sigterm_keeps_the_events_of_what_a_store_committed(tmp_path):
    def stored():
        if not has_begun(tmp_path, "s.db-wal") and not (tmp_path / "out.csv").exists():
            return {}
        with suppress(StreamerError), Resolver(store=tmp_path / "s.db") as resolver:
            return resolver.clusters()

    streamer("generate", "--records", 2000, "--out", "in.csv", cwd=tmp_path)
    line = "run in.csv --store s.db --events e.jsonl --out out.csv"
    assert terminated(f"{line} --batch-size 1", tmp_path, stored) == 143
    assert not [*tmp_path.glob(".*"), *tmp_path.glob("out.csv")]
    streamer(*line.split(), cwd=tmp_path)
    lines = (tmp_path / "e.jsonl").read_text().splitlines()
    assert dict(Clusters(Event.from_dict(json.loads(line)) for line in lines)) == stored()
    assert [json.loads(line)["seq"] for line in lines] == list(range(1, len(lines) + 1))


def test_a_caller_gets_its_own_handler_back(capsys):
    before = signal.getsignal(signal.SIGTERM)
    assert main(["generate", "--records", "1"]) == 0
    assert signal.getsignal(signal.SIGTERM) is before


@pytest.fixture(scope="module")
def resolved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("resolved")
    (folder / "edges.csv").write_text("1,2\n")
    streamer("generate", "--records", 200, "--out", "in.csv", cwd=folder)
    streamer("run", "in.csv", "--store", "s.db", "--out", "out.csv", cwd=folder)
    return folder


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize(
    "line",
    [
        "--help",
        "generate --records 1",
        "generate --records 5000",
        "lookup c1 --store s.db",
        "export --out - --store s.db",
        "run in.csv --out out.csv --events -",
        "pivot edges.csv",
    ],
)
def test_a_full_disk_behind_standard_output_is_one_line(resolved, line):
    command, env = [*STREAMER, *line.split()], environment({"PYTHONUNBUFFERED": ""})
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            command, cwd=resolved, env=env, stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("error: cannot write standard output: No space")
    assert "Traceback" not in done.stderr


def test_a_closed_standard_output_is_refused():
    assert "is closed" in streamer("generate", preexec_fn=lambda: os.close(1), code=2).stderr
