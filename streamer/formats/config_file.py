"""The config file, and the model file beside it."""

import json
import textwrap
import tomllib
from collections.abc import Mapping, MutableMapping, MutableSequence, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from streamer.domain.config import Config
from streamer.domain.config.section import Section
from streamer.domain.errors import InputError
from streamer.formats.atomic import replacing
from streamer.matching.columns import typed_fields
from streamer.matching.fields import BUILT_IN, IGNORE
from streamer.matching.model import Model
from streamer.stages.rules import check_rules
from streamer.state.setup import Setup

_ABOUT = (
    "Edit freely, then run `streamer init` again: it keeps your edits and learns the weights anew. "
    f"A field's type is one of {', '.join(BUILT_IN)} or {IGNORE}."
)
_HEADER = textwrap.fill(_ABOUT, 100, initial_indent="# ", subsequent_indent="# ") + "\n\n"


def read_config(path: Path) -> Config:
    try:
        config = Config.parse(tomllib.loads(path.read_text(encoding="utf-8-sig")))
        typed_fields(config)
    except FileNotFoundError:
        raise InputError(
            f"there is no config at {path}; name one with --config, or write one with "
            f"`streamer init FILE --config {path}`"
        ) from None
    except (OSError, ValueError, InputError) as error:
        raise InputError(f"{path}: {error}") from None
    return config


def model_path(path: Path, config: Config) -> Path:
    """Where the model of the config at `path` is, or will be."""
    return path.parent / (config.model or f"{path.stem}.model.json")


def read_setup(path: Path) -> Setup:
    """The config and its model. A config that names no model gets the default weights."""
    config = read_config(path)
    try:
        check_rules(config)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if config.model is None:
        return Setup(config, Model())
    beside = model_path(path, config)
    try:
        return Setup(config, Model.from_dict(json.loads(beside.read_bytes())))
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"cannot read the model {beside} ({error}); keep it beside {path.name}, or learn "
            "it again with `streamer init`"
        ) from None


def write_setup(path: Path, setup: Setup) -> Path:
    """Write both files, keeping an existing config's comments. Returns the model's path."""
    name = setup.config.model or model_path(path, setup.config).name
    config = setup.config.changed({"format": 1, "name": setup.config.name, "model": name})
    document = tomlkit.parse(path.read_text(encoding="utf-8-sig") if path.exists() else _HEADER)
    _fill(document, config, commented=True)
    with replacing(path.parent / name) as temporary:
        temporary.write_text(json.dumps(setup.model.to_dict(), sort_keys=True), encoding="utf-8")
    with replacing(path) as temporary:
        temporary.write_text(tomlkit.dumps(document), encoding="utf-8")
    return path.parent / name


def _fill(table: MutableMapping[str, Any], section: Section, commented: bool) -> None:
    """Write the keys that were set. Defaults stay out, which keeps the file short."""
    values = section.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for key, plain in values.items():
        value, note = getattr(section, key), type(section).model_fields[key].description
        if isinstance(value, Section):
            if plain:
                _fill(table.setdefault(key, tomlkit.table()), value, commented)
        elif isinstance(value, dict) and any(isinstance(v, Section) for v in value.values()):
            if key not in table:
                table[key] = tomlkit.table().add(tomlkit.comment(note or key))
            for name, inner in value.items():
                # A source's mapping is too long for one line.
                blank = tomlkit.table() if key == "inputs" else tomlkit.inline_table()
                _fill(table[key].setdefault(name, blank), inner, False)
        elif isinstance(value, tuple) and any(isinstance(v, Section) for v in value):
            _fill_array(table.setdefault(key, tomlkit.aot()), value)
        elif isinstance(value, dict) and isinstance(table.get(key), MutableMapping):
            _update(table[key], plain)
        elif table.get(key) != plain:
            item = tomlkit.item(plain)
            table[key] = item.comment(note) if commented and note and key not in table else item


def _fill_array(array: MutableSequence[Any], sections: Sequence[Section]) -> None:
    """Tables that are already there keep their comments."""
    del array[len(sections) :]
    for place, section in enumerate(sections):
        wanted = section.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        if place < len(array):
            _update(array[place], wanted)
        else:
            array.append(wanted)


def _update(table: MutableMapping[str, Any], wanted: Mapping[str, Any]) -> None:
    """Change only the keys that differ, so that the others keep their comments."""
    for key in [key for key in table if key not in wanted]:
        del table[key]
    for key, value in wanted.items():
        if table.get(key) != value:
            table[key] = value
