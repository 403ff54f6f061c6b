"""Reads keyword arguments as the flags of `run`, so that the two always take the same."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from typing import NoReturn

from streamer.cli.arguments import columns
from streamer.cli.model_flags import add_model_flags
from streamer.domain.errors import InputError

_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def parsed(keywords: Mapping[str, object]) -> Namespace:
    """`one_per_source=True` is --one-per-source, and None or False leaves a flag out."""
    parser = _Parser(add_help=False)
    add_model_flags(parser)
    parser.add_argument("--map", dest="maps", action="append")
    parser.add_argument("--replace", action="store_true")
    parser.add_argument("--number-rows", action="store_true")
    actions = {_keyword(flag): (flag, act) for flag, act in parser._option_string_actions.items()}
    arguments: list[str] = []
    for name, value in keywords.items():
        if name not in actions:
            raise InputError(f"resolve has no argument {name!r}; it takes: {', '.join(actions)}")
        flag, action = actions[name]
        if value is None or value is False:
            continue
        if (action.nargs == 0) != (value is True):
            wanted = "True or False" if action.nargs == 0 else "a value"
            raise InputError(f"{name} takes {wanted}, not {value!r}")
        if value is True:
            arguments.append(flag)
        else:
            is_repeatable = type(action).__name__ == "_AppendAction"
            if action.type is columns and not _has_lists(value):
                # ["name", "dob"] is one rule. As two, it would join all who share either.
                is_repeatable = False
            texts = _repeats(value) if is_repeatable else [_text(value)]
            arguments += [f"{flag}={text}" for text in texts]
    return parser.parse_args(arguments)


def reworded(message: str) -> str:
    """A message of the commands, with keywords in place of flags.

    >>> reworded("number the rows with --number-rows, or give --as SOURCE")
    'number the rows with `number_rows`, or give `{SOURCE: frame}`'
    """
    message = message.replace("--as SOURCE", "`{SOURCE: frame}`")
    return _FLAG.sub(lambda found: f"`{_keyword(found[0])}`", message)


def _keyword(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


def _has_lists(value: object) -> bool:
    """Whether it is a list of lists of columns, each of which may be written as "a,b"."""
    items = value if isinstance(value, list | tuple) else ()
    return any(isinstance(item, list | tuple) or "," in str(item) for item in items)


def _repeats(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        return (f"{key}={item}" for key, item in value.items())
    return map(_text, value if isinstance(value, list | tuple) else [value])


def _text(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
