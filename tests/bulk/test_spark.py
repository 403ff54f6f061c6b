"""`run --engine spark` on a local cluster, whose executors are processes of their own."""

import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

from tests.support.commands import STREAMER, environment, streamer
from tests.support.service import eventually


def descendants(pid):
    with suppress(OSError):
        for listed in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in map(int, listed.read_text().split()):
                yield child
                yield from descendants(child)


def is_running(program, pid):
    with suppress(OSError):
        return program in Path(f"/proc/{pid}/cmdline").read_bytes()
    return False


def busy_executor(pid):
    """One of the command's own executors that has started Python, and so has a task."""
    for child in descendants(pid):
        has_python = any(is_running(b"pyspark.daemon", one) for one in descendants(child))
        if has_python and is_running(b"ExecutorBackend", child):
            return child
    return None


def test_a_run_outlives_an_executor_and_gives_the_local_result(tmp_path):
    people = tmp_path / "people.csv"
    streamer("generate", "--records", 3000, "--out", people)
    streamer("run", people, "--out", tmp_path / "local.csv")
    spark = ["--engine", "spark", "--master", "local-cluster[2,1,1024]", "--spool", tmp_path]
    command = [*STREAMER, "run", people, "--out", tmp_path / "spark.csv", *spark]
    settings = environment({"SPARK_SCALA_VERSION": "2.13"})
    with subprocess.Popen(command, env=settings, stderr=subprocess.PIPE, text=True) as run:
        try:
            os.kill(eventually(lambda: busy_executor(run.pid), 180), signal.SIGKILL)
            _, said = run.communicate()
        finally:
            run.terminate()
    assert run.returncode == 0, said
    assert (tmp_path / "spark.csv").read_text() == (tmp_path / "local.csv").read_text()
    assert not list(tmp_path.glob("streamer-*"))
