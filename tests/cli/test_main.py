"""How a command ends when it is stopped from outside."""

import signal
import subprocess
import time

import pytest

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
    streamer("generate", "--records", 2000, "--out", "in.csv", cwd=tmp_path)
    line = "run in.csv --store s.db --batch-size 1 --events e.jsonl --out out.csv"
    assert terminated(line, tmp_path, lambda: has_begun(tmp_path, ".*.tmp")) == 143
    assert (tmp_path / "e.jsonl").read_text().endswith("}\n")
    assert not [*tmp_path.glob(".*"), *tmp_path.glob("out.csv")]


def test_a_caller_gets_its_own_handler_back(capsys):
    before = signal.getsignal(signal.SIGTERM)
    assert main(["generate", "--records", "1"]) == 0
    assert signal.getsignal(signal.SIGTERM) is before
