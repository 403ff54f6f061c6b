"""The flags that `run` and `init` share. Each sets one key of the config."""

from argparse import ArgumentParser, Namespace
from typing import Any

from streamer.cli.arguments import column, columns, probability, sources

_DISTINCT = "inputs.{}.distinct"
_APART = "rules.apart_on"
_TOGETHER = "rules.together_on"
_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "--id": (
        "records.id",
        {"metavar": "COL", "type": column, "help": "the id column (default: id)"},
    ),
    "--source": (
        "records.source",
        {"metavar": "COL", "type": column, "help": "the source column (default: source, if there)"},
    ),
    "--threshold": (
        "matching.threshold",
        {
            "metavar": "P",
            "type": probability,
            "help": "the probability above which a pair matches (default: 0.5)",
        },
    ),
    "--one-per-source": (
        "matching.one_per_source",
        {"action": "store_const", "const": True, "help": "keep two records of one source apart"},
    ),
    "--distinct": (
        _DISTINCT,
        {
            "metavar": "SOURCE,SOURCE",
            "type": sources,
            "action": "extend",
            "help": "sources with no duplicates of their own (default: learned)",
        },
    ),
    "--key": (
        "matching.key",
        {"metavar": "COL", "type": column, "help": "a trusted identifier that decides alone"},
    ),
    "--apart-on": (
        _APART,
        {
            "metavar": "COL",
            "type": column,
            "action": "append",
            "help": "no cluster holds two different values of it (repeatable)",
        },
    ),
    "--together-on": (
        _TOGETHER,
        {
            "metavar": "COL,COL",
            "type": columns,
            "action": "append",
            "help": "records equal in all of these share a cluster (repeatable)",
        },
    ),
    "--no-dedupe": (
        "matching.dedupe",
        {"action": "store_const", "const": False, "help": "make each record its own entity"},
    ),
    "--time": (
        "temporal.time",
        {
            "metavar": "COL",
            "type": column,
            "help": "when each record was true: follow entities as they change",
        },
    ),
    "--unique": (
        "fusion.unique",
        {
            "metavar": "COL,COL",
            "type": columns,
            "help": "columns whose values are one entity's own",
        },
    ),
    "--groups": (
        "groups.enabled",
        {"action": "store_const", "const": True, "help": "also find chains and organisations"},
    ),
    "--households": (
        "groups.kind",
        {"action": "store_const", "const": "households", "help": "also find who lives together"},
    ),
    "--algorithm": (
        "clustering.algorithm",
        {"metavar": "NAME", "help": "how clusters follow changes (default: connected)"},
    ),
    "--objective": (
        "clustering.objective",
        {"metavar": "NAME", "help": "what a good clustering minimises (default: correlation)"},
    ),
}


def add_model_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("model")
    for flag, (key, options) in _FLAGS.items():
        group.add_argument(flag, dest=key, **options)


def model_settings(args: Namespace) -> dict[str, Any]:
    """The flags that were given, for `Config.changed`."""
    values = {key: getattr(args, key) for key, _ in _FLAGS.values()}
    values |= {_DISTINCT.format(source): True for source in values.pop(_DISTINCT) or ()}
    rules = [{"apart_on": name} for name in values.pop(_APART) or ()]
    rules += [{"together_on": names} for names in values.pop(_TOGETHER) or ()]
    values["rules"] = rules or None
    if values["groups.kind"]:
        values["groups.enabled"] = True
    return {key: value for key, value in values.items() if value is not None}
