"""What can be checked in the manual without running it. test_manual.py runs it."""

import json
import re
import shlex
import tomllib

import pytest
from jsonschema import Draft202012Validator

from streamer.cli.main import build_parser
from streamer.domain.config import Config
from tests.support.manual import PAGES, blocks, commands
from tests.support.servers import ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text())
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert [p.name for p in PAGES[1:] if f"docs/{p.name}" not in PAGES[0].read_text()] == []


@each_page
def test_every_command_parses(page):
    for command, _ in commands(page):
        for call in re.findall(r"(?:^|[|&] |exec .*worker )streamer (.*?)(?= [|&<>]|$)", command):
            build_parser().parse_args(shlex.split(call))


@each_page
def test_every_file_named_exists(page):
    text = page.read_text()
    folders = "benchmarks|checks|deploy|examples|schemas|tests"
    paths = re.findall(rf"(?<![\w/])(?:{folders})/[\w/.-]*\w", text)
    paths += (
        f"streamer/{path}" for path in re.findall(rf"`(?!{folders}|streamer)(\w+/\S+\.py)`", text)
    )
    modules = re.findall(r"python -m ((?:benchmarks|tests)[\w.]+)", text)
    paths += (module.replace(".", "/") + ".py" for module in modules if "." in module)
    assert [path for path in paths if not (ROOT / path).exists()] == []


@each_page
def test_no_example_names_a_file_outside_the_clone(page):
    assert [c for c, _ in commands(page) if re.search(r"(^|\s)(\.\./|/tmp/|/home/)", c)] == []


@each_page
def test_every_config_is_valid(page):
    for _, text in blocks(page, "toml"):
        if "project" not in (tables := tomllib.loads(text)):
            Config.parse(tables)


@each_page
def test_every_message_fits_a_schema(page):
    paths = (
        ROOT / "schemas" / f"{kind}.schema.json"
        for kind in ("change", "decision", "entity", "event")
    )
    schemas = [Draft202012Validator(json.loads(path.read_text())) for path in paths]
    for _, text in blocks(page, "json"):
        assert any(schema.is_valid(json.loads(text)) for schema in schemas), text
