"""Prints each figure as soon as it is known, and remembers what was missed."""

import operator
import os
import platform
import time
import traceback
from contextlib import contextmanager
from pathlib import Path

_TESTS = {
    "at least": operator.ge,
    "at most": operator.le,
    "under": operator.lt,
    "over": operator.gt,
    "exactly": operator.eq,
}


class CannotRun(Exception):
    """A part lacks something, which the message names."""


def hardware():
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{next(models, platform.machine())}, {len(os.sched_getaffinity(0))} cores, "
        f"{memory:.0f} GiB, Linux {platform.release()}, Python {platform.python_version()}\n"
        f"Kafka and Redis run here too. The load average is {os.getloadavg()[0]:.1f} at the start."
    )


def note(text):
    print(f"          {text}", flush=True)


class Report:
    def __init__(self):
        self._held = 0
        self._problems = []
        self._part = ""

    def figure(self, label, value, test, target, *, form="{:,.0f}", peer=""):
        """For example, `figure("peak memory", 310, "under", 500, form="{:.0f} MB")`."""
        holds = _TESTS[test](value, target)
        line = f"{label}: {form.format(value)} (target: {test} {form.format(target)})"
        print(f"  {'holds' if holds else 'MISSED':<8}{line}", flush=True)
        if peer:
            note(f"  peer: {peer}")
        if holds:
            self._held += 1
        else:
            self._problems.append(f"MISSED  {self._part}, {line}")

    @contextmanager
    def guard(self, what):
        """A failure inside is reported, and the run goes on."""
        try:
            yield
        except CannotRun as error:
            print(f"  NOT RUN {error}", flush=True)
            self._problems.append(f"NOT RUN {what}: {error}")
        except Exception as error:
            print(f"  FAILED  {what}\n{traceback.format_exc()}", flush=True)
            self._problems.append(f"FAILED  {what}: {error!r:.200}")

    @contextmanager
    def part(self, name):
        print(f"\n{name}", flush=True)
        self._part, started = name, time.monotonic()
        with self.guard(name):
            yield
        note(f"took {time.monotonic() - started:,.0f} s")

    def finish(self):
        """Sum up, and return the exit code."""
        print(f"\nTargets that hold: {self._held}", *self._problems, sep="\n  ")
        return int(bool(self._problems))
