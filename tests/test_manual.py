"""Runs the manual's examples as a reader would."""

import io
import os
import re
import shutil
from contextlib import closing

import pytest

from tests.support.manual import PAGES, Terminal, blocks, commands, lay_out_files, page
from tests.support.servers import ROOT

# These go on where the quick start leaves off, with its worker still running.
ON_KAFKA = [
    page(name) for name in ("quick-start", "api", "events", "operations", "pivot", "replay")
]
# These start workers of their own.
GROUPS = page("groups")
SYSTEMS = page("several-systems")
# tests/examples runs the tutorial.
ON_FILES = [one for one in PAGES if one not in (*ON_KAFKA, GROUPS, SYSTEMS, page("debezium"))]
# Installing, containers and benchmarks. The `stack` fixture stands for deploy/local-stack.
NOT_RUN = re.compile(
    r"(make|pip|\.|docker|kubectl|python|pytest|export|unset|kill|deploy/local-stack) "
)
# This never ends, so tests/pivot runs it.
ENDLESS = "--follow"
NEEDS_KAFKA = re.compile(r"streamer (worker|publish|status|subscribe|replay)|kafka:")


@pytest.fixture
def terminal(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for name in [name for name in os.environ if name.startswith("STREAMER_")]:
        monkeypatch.delenv(name)
    lay_out_files()
    with closing(Terminal(capfd)) as opened:
        yield opened


def runnable(page):
    return [
        (command, shown)
        for command, shown in commands(page)
        if not NOT_RUN.match(command) and not command.endswith(ENDLESS)
    ]


def run_python(page):
    for _, code in blocks(page, "python"):
        exec(code, {})


@pytest.mark.parametrize(
    "page", [one for one in ON_FILES if runnable(one)], ids=lambda page: page.name
)
def test_examples_on_files(page, terminal, monkeypatch):
    terminal.run("streamer run customers.csv --store customers.db --out resolved.csv")
    shutil.copy("customers.db", "old.db")
    monkeypatch.setenv("STREAMER_STORE", "customers.db")
    # For a command that asks.
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    for command, shown in runnable(page):
        if NEEDS_KAFKA.search(command):
            # The README's service is the quick start's, as the last test shows.
            assert page.stem == "README", f"run this page on Kafka: {command}"
        else:
            terminal.run(command, shown)
    run_python(page)


@pytest.mark.parametrize("pages", [ON_KAFKA, [GROUPS], [SYSTEMS]], ids=lambda pages: pages[0].name)
def test_examples_on_kafka(pages, stack, terminal, monkeypatch):
    for name, address in stack.env.items():
        monkeypatch.setenv(name, address)
    for one in pages:
        for command, shown in runnable(one):
            terminal.run(command, shown)
        run_python(one)


def test_the_readme_starts_the_service_as_the_quick_start_does():
    readme, quick = (
        [command for command, _ in commands(page(n))] for n in ("README", "quick-start")
    )
    start = next(command for command in readme if "local-stack" in command)
    steps = readme[readme.index(start) :]
    assert quick[quick.index(start) :][: len(steps)] == steps
