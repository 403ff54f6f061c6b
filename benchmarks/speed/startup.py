"""How long `streamer --help` takes, beside a Python that does nothing."""

import subprocess
import sys
import time
from statistics import median

from tests.support.commands import STREAMER, environment

_RUNS = 11


def run(_, report):
    commands = [*STREAMER, "--help"], [sys.executable, "-c", "pass"]
    runs = [list(map(_seconds, commands)) for _ in range(_RUNS)]
    own, bare = map(median, zip(*runs, strict=True))
    label, peer = f"`streamer --help`, median of {_RUNS}", f"`python -c pass` takes {bare:.3f} s"
    report.figure(label, own, "under", 0.3, form="{:.3f} s", peer=peer)


def _seconds(command):
    started = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, env=environment(), check=True)
    return time.perf_counter() - started
