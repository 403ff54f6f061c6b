"""Runs a command in a fork of a process that has already imported the package.

Tests run hundreds of commands, and imports would be most of what each of them costs.
"""

import multiprocessing
import os
import sys
from subprocess import CompletedProcess
from tempfile import NamedTemporaryFile

from streamer.cli.main import main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        *("streamer.cli.main", "streamer.app.run", "streamer.app.init", "streamer.app.deciding"),
        *("streamer.kafka.admin.status", "streamer.kafka.replay.replay", "rich.progress"),
    ]
)


def run_forked(arguments, env, cwd=os.curdir):
    with NamedTemporaryFile("r") as out, NamedTemporaryFile("r") as errors:
        process = _CONTEXT.Process(
            target=_command, args=(arguments, env, cwd, out.name, errors.name)
        )
        process.start()
        try:
            process.join()
        finally:
            # If the test's time is up.
            process.kill()
        return CompletedProcess(arguments, process.exitcode, out.read(), errors.read())


def _command(arguments, env, cwd, *outputs):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    for stream, path in zip((sys.stdout, sys.stderr), outputs, strict=True):
        os.dup2(os.open(path, os.O_WRONLY), stream.fileno())
    sys.exit(main(arguments))
