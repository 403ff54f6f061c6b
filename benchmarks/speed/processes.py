"""The CPU time and memory of a running process, its descendants included, from /proc."""

import os
from contextlib import suppress
from pathlib import Path

_GONE = (FileNotFoundError, ProcessLookupError)


def cpu_seconds(pid):
    # User and system time, the process's own and that of children that have ended.
    ticks = (stat.rpartition(")")[2].split()[11:15] for stat in _files(pid, "stat"))
    return sum(int(count) for four in ticks for count in four) / os.sysconf("SC_CLK_TCK")


def megabytes(pid):
    return sum(_sizes(pid, "VmRSS"))


def peak_megabytes(pid):
    """The sum of the peaks of the processes that are alive, which may not have coincided."""
    return sum(_sizes(pid, "VmHWM"))


def sure_peak_megabytes(pid):
    """What they surely once held together. Sample it often to find their joint peak."""
    return max([megabytes(pid), *_sizes(pid, "VmHWM")])


def _sizes(pid, name):
    lines = (line for status in _files(pid, "status") for line in status.splitlines())
    return (int(line.split()[1]) / 1024 for line in lines if line.startswith(name))


def _files(pid, name):
    with suppress(*_GONE):
        yield Path(f"/proc/{pid}/{name}").read_text()
        for thread in os.listdir(f"/proc/{pid}/task"):
            with suppress(*_GONE):
                for child in Path(f"/proc/{pid}/task/{thread}/children").read_text().split():
                    yield from _files(child, name)
