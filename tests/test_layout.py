"""The package's shape: which way imports point, what is public, and what --help costs."""

import argparse
import ast
import doctest
import inspect
import pkgutil
import re
import shlex
import subprocess
import sys
from importlib import import_module

import pytest

import streamer
from streamer.cli.main import build_parser
from tests.support.commands import environment
from tests.support.imports import PACKAGE, imports_of, sources

LAYERS = [
    {"domain"},
    {"values"},
    {"matching"},
    {"clustering"},
    {"methods"},
    {"labelling"},
    {"state"},
    {"stages"},
    {"stores"},
    {"formats"},
    {"queries"},
    {"bulk"},
    {"app", "synthetic"},
    {"kafka"},
    {"pivot"},
    {"web"},
    {"cli"},
    {"frames"},
]
DEPTH = {folder: depth for depth, folders in enumerate(LAYERS) for folder in folders}
IO_LIBRARIES = {"confluent_kafka", "faust", "redis", "socket", "sqlite3", "subprocess", "urllib3"}
HEAVY_LIBRARIES = {"confluent_kafka", "faust", "numpy", "pydantic", "rapidfuzz", "redis", "rich"}


def layered_imports():
    for path in sources():
        if path.parent != PACKAGE:
            relative = path.relative_to(PACKAGE)
            yield from ((relative, name.split(".")) for name in imports_of(path))


def commands():
    actions = build_parser()._actions
    return next(a for a in actions if isinstance(a, argparse._SubParsersAction)).choices


def test_every_folder_has_a_place_in_the_order():
    assert {p.relative_to(PACKAGE).parts[0] for p in sources() if p.parent != PACKAGE} <= set(DEPTH)


def test_imports_point_inward():
    outward = [
        f"{path} imports {'.'.join(name)}"
        for path, name in layered_imports()
        if name[0] == "streamer"
        and name[1:] != ["__version__"]
        # The public names include the outer layers', so only the outermost may use them.
        and DEPTH.get(name[1] if name[1:] else "", DEPTH["cli"]) > DEPTH[path.parts[0]]
    ]
    assert outward == []


def test_nothing_before_the_stores_imports_a_client():
    clients = [
        f"{path} imports {name[0]}"
        for path, name in layered_imports()
        if DEPTH[path.parts[0]] < DEPTH["stores"] and name[0] in IO_LIBRARIES
    ]
    assert clients == []


def test_the_manual_lists_the_folders_in_their_order():
    section = (PACKAGE.parent / "docs/architecture.md").read_text().split("## Folders")[1]
    cells = re.findall(r"^\| (`.*?) \|", section.split("\n## ")[0], re.MULTILINE)
    assert [set(re.findall(r"\w+", cell)) for cell in cells] == LAYERS


def test_the_package_needs_nothing_from_the_tests_or_the_benchmarks():
    outside = {"tests", "benchmarks", "checks"}
    assert [str(path) for path, name in layered_imports() if name[0] in outside] == []


def test_only_a_method_reads_its_settings():
    readers = [
        f"{path.relative_to(PACKAGE)}:{node.lineno} reads config.{node.attr}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute)
        and node.attr in ("temporal", "groups", "fusion")
        and ast.unparse(node.value).endswith("config")
        and not path.is_relative_to(PACKAGE / "methods" / node.attr)
    ]
    assert readers == []


def test_public_names_have_docstrings():
    assert [name for name in streamer.__all__ if not getattr(streamer, name).__doc__] == []
    assert not hasattr(streamer, "Engine")


def test_type_checkers_see_the_same_public_names():
    imports = ast.walk(ast.parse(inspect.getsource(streamer)))
    exported = {node.asname for node in imports if isinstance(node, ast.alias) and node.asname}
    assert exported == set(streamer.__all__)
    assert (PACKAGE / "py.typed").exists()


@pytest.mark.parametrize(
    "module",
    [
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in sources()
        if ">>> " in path.read_text(encoding="utf-8")
    ],
)
def test_examples_in_docstrings_hold(module):
    failed, attempted = doctest.testmod(import_module(module))
    assert attempted and not failed


def test_every_command_module_is_offered():
    found = pkgutil.iter_modules([str(PACKAGE / "cli" / "commands")])
    assert {module.name.replace("_", "-") for module in found} == set(commands())


@pytest.mark.parametrize("name", commands())
def test_help_ends_with_examples_that_parse(name):
    heading, *lines = commands()[name].format_help().rpartition("\n\n")[2].splitlines()
    assert heading in ("Example:", "Examples:")
    examples = "\n".join(lines).replace("\\\n", " ").splitlines()
    calls = [shlex.split(line, comments=True) for line in examples]
    assert ["streamer", name] in [words[:2] for words in calls]
    for words in calls:
        if words[:1] == ["streamer"]:
            end = next((at for at, word in enumerate(words) if word in ("|", ">", "<")), None)
            build_parser().parse_args(words[1:end])


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "streamer", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment(), check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in loaded
    assert loaded & HEAVY_LIBRARIES == set()
