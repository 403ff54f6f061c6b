"""`--map SOURCE.COLUMN=FIELD`, as changes to the config's inputs."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from streamer.domain.config import Config
from streamer.domain.config.inputs import listed
from streamer.domain.errors import InputError
from streamer.formats.tables.table import column_key, spelled_as


class Mapped(NamedTuple):
    source: str
    column: str
    field: str


def read_maps(flags: Sequence[str], sources: Collection[str]) -> list[Mapped]:
    """Sources and columns may have dots, so a flag starts with the longest of `sources` it can.

    If "" is among them, a flag may name only a column.

    >>> read_maps(["web.user.email=email"], ["web"])
    [Mapped(source='web', column='user.email', field='email')]
    """
    found = []
    for flag in flags:
        path, _, field = (part.strip() for part in flag.rpartition("="))
        named = [source for source in sources if source and path.startswith(f"{source}.")]
        source = max(named, key=len, default="" if "" in sources else path.partition(".")[0])
        column = path[len(source) + 1 :] if source else path
        if not (column and field):
            raise InputError(
                f"--map {flag!r} is not SOURCE.COLUMN=FIELD; write it like crm.mobile=phone"
            )
        found.append(Mapped(source, column, field))
    return found


def with_maps(config: Config, maps: Sequence[Mapped]) -> Config:
    """Each field that `maps` name is filled by just their columns, which fill no other field."""
    if not maps:
        return config
    inputs = config.model_dump(exclude_unset=True).get("inputs", {})
    wanted: dict[str, dict[str, list[str]]] = {}
    for source, column, field in maps:
        name = spelled_as(field, config.fields) or field
        wanted.setdefault(source, {}).setdefault(name, []).append(column)
    for source, fields in wanted.items():
        _overrule(inputs.setdefault(source, {}), fields)
    return config.changed({"inputs": inputs})


def _overrule(settings: dict[str, Any], wanted: dict[str, list[str]]) -> None:
    moved = {column_key(column) for columns in wanted.values() for column in columns}
    if id_columns := wanted.pop("id", None):
        settings["id"] = _shortest(id_columns)
    if not settings.get("fields"):
        settings["keep_others"] = True
    fields = {
        name: [path for path in listed(paths) if column_key(path) not in moved]
        for name, paths in settings.get("fields", {}).items()
    }
    settings["fields"] = {
        name: _shortest(paths) for name, paths in (fields | wanted).items() if paths
    }


def _shortest(paths: list[str]) -> str | list[str]:
    return paths[0] if len(paths) == 1 else paths
