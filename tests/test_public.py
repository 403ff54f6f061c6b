"""Holds what is public to public.txt. After an addition, run this module to write it again."""

import argparse
import dataclasses
import inspect
import json
import re
from pathlib import Path

import streamer
from streamer.cli.main import build_parser
from streamer.kafka.client.topics import KINDS
from streamer.web.openapi import document
from streamer.web.routes import ROUTES
from tests.support.imports import PACKAGE, sources
from tests.support.manual import PAGES, page
from tests.support.servers import ROOT

LIST = Path(__file__).with_name("public.txt")
INTERNAL_TOPICS = {"checkpoints", "models"}
MESSAGES = ("assignment", "change", "control", "dead-letter", "decision", "edge", "entity", "event")


def signature(function):
    """With defaults, and without annotations."""
    given = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in given.parameters.values() if p.name != "self"]
    return str(inspect.Signature(bare))


def attributes(name):
    kind = getattr(streamer, name)
    own = (base for base in kind.__mro__ if base.__module__.startswith("streamer"))
    found = {attribute for base in own for attribute in vars(base)}
    if dataclasses.is_dataclass(kind):
        found |= {field.name for field in dataclasses.fields(kind)}
    return sorted(a for a in found if not a.startswith("_"))


def python():
    for name in streamer.__all__:
        thing = getattr(streamer, name)
        called = inspect.isfunction(thing) or name in ("Clusters", "Resolver")
        yield name + (signature(thing) if called else "")
        for attribute in attributes(name) if inspect.isclass(thing) else ():
            member = getattr(thing, attribute, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield f"{name}.{attribute}" + (signature(member) if is_method else "")


def commands():
    actions = build_parser()._actions
    choices = next(a for a in actions if isinstance(a, argparse._SubParsersAction)).choices
    for name, parser in choices.items():
        yield name
        flags = {flag for action in parser._actions for flag in action.option_strings}
        yield from (f"{name} {flag}" for flag in flags - {"-h", "--help"})


def keys(schema, root, path=""):
    """The dotted path of each property. A * is any key or item."""
    if not isinstance(schema, dict):
        return
    if "$ref" in schema:
        target = root
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        yield from keys(target, root, path)
    for branch in (one for way in ("anyOf", "oneOf", "allOf") for one in schema.get(way, ())):
        yield from keys(branch, root, path)
    for inner in ("items", "additionalProperties"):
        yield from keys(schema.get(inner), root, f"{path}*.")
    for name, inner in schema.get("properties", {}).items():
        yield path + name
        yield from keys(inner, root, f"{path}{name}.")


def schema_keys(name):
    schema = json.loads((ROOT / "schemas" / f"{name}.schema.json").read_text())
    return keys(schema, schema)


def routes():
    api = document([route for route in ROUTES if not route.internal])
    for path, methods in api["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield route
            yield from (f"{route} takes {one['name']}" for one in operation.get("parameters", ()))
            bodies = {"takes": operation.get("requestBody"), "gives": operation["responses"]["200"]}
            for verb, body in bodies.items():
                schema = body and body["content"].get("application/json", {}).get("schema")
                yield from (f"{route} {verb} {key}" for key in keys(schema, api))


def surface():
    code = "".join(path.read_text(encoding="utf-8") for path in sources())
    parts = {
        "python": python(),
        "command": commands(),
        "variable": (v for v in re.findall(r"STREAMER_[A-Z_]+", code) if not v.endswith("_FILE")),
        "config": schema_keys("config"),
        "topic": set(KINDS) - INTERNAL_TOPICS,
        "message": (f"{name} {key}" for name in MESSAGES for key in schema_keys(name)),
        "route": routes(),
        "metric": re.findall(
            r'"(streamer_\w+)"', (PACKAGE / "kafka/worker/metrics.py").read_text()
        ),
    }
    return {f"{kind} {item}" for kind, items in parts.items() for item in items}


def listed():
    return set(LIST.read_text().splitlines())


def test_nothing_public_is_lost():
    assert sorted(listed() - surface()) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(surface() - listed()) == [], "hide these, or run `python -m tests.test_public`"


def test_the_api_page_has_every_public_name_of_python():
    code = " ".join(re.findall(r"`([^`\n]+)`", page("api").read_text()))
    names = {word for item in python() for word in re.findall(r"\w+", item.partition("(")[0])}
    assert names - set(re.findall(r"\w+", code)) == set()


def test_the_manual_has_every_command_flag_variable_key_and_metric():
    words = set(re.findall(r"[\w-]+", "".join(page.read_text() for page in PAGES)))
    kinds = ("command", "variable", "config", "topic", "metric")
    names = {re.split(r"[ .]|streamer_", item)[-1] for item in surface() if item.startswith(kinds)}
    assert names - words == set()


if __name__ == "__main__":
    LIST.write_text("".join(f"{line}\n" for line in sorted(surface())))
