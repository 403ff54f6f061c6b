"""Runs the parts of a step on this machine's cores."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterable
from multiprocessing.connection import Connection

from streamer.domain.errors import StreamerError


def usable_cores() -> int:
    """Only on Linux is it safe to fork a process that has loaded numpy."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1


def run_in_processes(jobs: int, step: Callable[[int], None], parts: int) -> None:
    """This process takes its share too. The others are forks, which have its matcher ready."""
    children = []
    try:
        for job in range(1, min(jobs, parts)):
            context = multiprocessing.get_context("fork")
            receiver, sender = context.Pipe(duplex=False)
            child = context.Process(target=_work, args=(step, range(job, parts, jobs), sender))
            child.start()
            sender.close()
            children.append((child, receiver))
        for part in range(0, parts, jobs):
            step(part)
        for _, receiver in children:
            _await(receiver)
    finally:
        for child, receiver in children:
            child.kill()
            child.join()
            receiver.close()


def _work(step: Callable[[int], None], parts: Iterable[int], sender: Connection) -> None:
    # The parent hears Ctrl-C too, and ends its children.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        for part in parts:
            step(part)
    except StreamerError as error:
        sender.send(error)
    else:
        sender.send(None)


def _await(receiver: Connection) -> None:
    try:
        error = receiver.recv()
    except EOFError:
        raise StreamerError(
            "a process of this run ended early, as when memory runs out; try --jobs 1"
        ) from None
    if error:
        raise error
