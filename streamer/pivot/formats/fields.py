"""What all forms of edge list share: the names of columns, and the rules for ids and weights."""

import json
import math
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from streamer.domain.errors import InputError

Edge: TypeAlias = tuple[bytes, bytes, float]

# The weight of an edge that has none: above any threshold.
UNWEIGHTED = math.inf

_USUAL_ENDS = (
    "source/target source/destination source/dest src/dst src/dest src/tgt src/trg from/to "
    "left/right l/r u/v 1/2 a/b start/end head/tail first/second i/j x/y"
)
_ENDS = [pair.split("/") for pair in _USUAL_ENDS.split()]
_SIDES = [
    (re.compile(r"(?<=[a-z]{2}[a-z_ ])1$"), "2"),
    *(
        (re.compile(rf"^{first}(?=[_ ].)|(?<=.[_ ]){first}$"), second)
        for first, second in (("a", "b"), ("l", "r"), ("left", "right"), ("from", "to"))
    ),
]
# `id1`, `from_node_id` and `unique_id_l` come down to `1`, `from` and `l`.
_FILLER = re.compile(r"node|vertex|record|unique|entity|user|item|id|[\W_]")
_WEIGHTS = re.compile(
    r"w|p|sim|prob|sign|value|rating|strength|.*(weight|score|probability|similarity|confidence)"
)
# Not 1,234, which may be over a thousand.
_DECIMAL_COMMA = re.compile(r"[-+]?(0,\d+|\d+,(\d{1,2}|\d{4,}))")
_SIGNS = {"+": 1.0, "-": -1.0, "true": 1.0, "false": -1.0}


class Columns(NamedTuple):
    """Places in a row."""

    left: int
    right: int
    weight: int | None

    def describe(self, names: Sequence[str]) -> str:
        ends = f"Edges run between the columns {names[self.left]!r} and {names[self.right]!r}"
        if self.weight is not None:
            return f"{ends}, with the weight {names[self.weight]!r}."
        return f"{ends}." if len(names) == 2 else f"{ends}, with no weight; --columns names one."


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The places of two names that are commonly given to an edge's ends."""
    plain = [_FILLER.sub("", name.lower()) for name in names]
    found = ((plain.index(a), plain.index(b)) for a, b in _ENDS if a in plain and b in plain)
    return next(found, None)


def paired_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The places of two names such as `author1` and `author2`, or `left_url` and `right_url`."""
    plain = [name.lower() for name in names]
    for place, name in enumerate(plain):
        for first, second in _SIDES:
            other = first.sub(second, name)
            if other != name and other in plain:
                return place, plain.index(other)
    return None


def named_weight(names: Sequence[str]) -> int | None:
    found = [place for place, name in enumerate(names) if _WEIGHTS.fullmatch(name.lower())]
    # Splink writes a match_weight, which is a logarithm, before its match_probability.
    return min(found, key=lambda place: "prob" not in names[place].lower(), default=None)


def choose_columns(names: Sequence[str], wanted: Sequence[str] | None) -> Columns:
    """The `wanted` columns; else those with the usual names; else the first two."""
    if wanted:
        missing = [name for name in wanted if name not in names]
        if missing:
            raise InputError(
                f"there is no column {missing[0]!r}; give --columns from: {', '.join(names)}"
            )
        left, right, *weight = map(names.index, wanted)
        return Columns(left, right, weight[0] if weight else None)
    if len(names) < 2:
        raise InputError("there is only one column; an edge needs two ids")
    # A first column with no name is a data frame's index.
    start = int(len(names) > 2 and not names[0])
    ends = named_ends(names) or paired_ends(names) or (start, start + 1)
    others = ["" if place in ends else name for place, name in enumerate(names)]
    return Columns(*ends, named_weight(others))


def node_id(value: object) -> bytes:
    """An id is opaque text: 7 is "7", and not "007"."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"an id is {json.dumps(value)[:40]}; give text or a whole number")
    text = str(value)
    if not text or "\0" in text:
        raise InputError("an id is empty or holds a zero byte; give each end of an edge an id")
    try:
        return text.encode()
    except UnicodeError:
        raise InputError("an id is not valid Unicode text; send it as UTF-8") from None


def weight_of(value: object) -> float:
    text = str(value).lower()
    if "," in text and _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    try:
        weight = _SIGNS.get(text) or float(text)
    except ValueError:
        weight = math.nan
    if math.isnan(weight):
        raise InputError(f"the weight {str(value)[:40]!r} is not a number")
    return weight


def json_edge(text: str, wanted: Sequence[str] | None) -> Edge:
    """An edge from `[a, b]`, `[a, b, weight]`, or an object that names its ends."""
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError("it is not valid JSON") from None
    if isinstance(value, list) and len(value) in (2, 3):
        cells = value
        columns = Columns(0, 1, 2 if len(value) == 3 else None)
    elif isinstance(value, dict) and (wanted or named_ends(list(value))):
        cells = list(value.values())
        columns = choose_columns(list(value), wanted)
    else:
        raise InputError(
            'it is not an edge; send ["a", "b"] or {"source": "a", "target": "b"}, or name the '
            "fields with --columns"
        )
    weight = None if columns.weight is None else cells[columns.weight]
    return (
        node_id(cells[columns.left]),
        node_id(cells[columns.right]),
        UNWEIGHTED if weight is None else weight_of(weight),
    )
