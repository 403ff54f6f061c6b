"""Splits a value that holds several into its items."""

from collections.abc import Sequence

from streamer.domain.records import Record, Value
from streamer.values.folding import unescaped

_LISTED_SHARE = 0.15


def items_of(value: Value | None) -> list[str]:
    return value.split(";") if isinstance(value, str) else list(value or ())


def text_of(value: Value | None) -> str:
    """A list as files write it, with `;` between its items."""
    return value if isinstance(value, str) else ";".join(value or ())


def listed(text: str, people: bool = False) -> list[str]:
    """Commas part `people` only if each has a whole name, since "Voss, Mara" is one person.

    >>> listed("G06F|H04L;A61K"), listed("Mara Voss, Li Wei", people=True)
    (['G06F', 'H04L', 'A61K'], ['Mara Voss', ' Li Wei'])
    """
    items = unescaped(text).replace("|", ";").split(";")
    if people and len(items) == 1:
        parts = text.split(",")
        if all(len(part.split()) > 1 for part in parts):
            return parts
    return items


def is_listed(name: str, type: str, records: Sequence[Record]) -> bool:
    """Whether a field often holds several values at once."""
    values = [value for record in records if (value := record.fields.get(name))]
    texts = [unescaped(text_of(value)) for value in values]
    # In prose a bar is punctuation.
    prose = type in ("title", "text", "address")
    several = sum(";" in text if prose else len(listed(text)) > 1 for text in texts)
    return several > _LISTED_SHARE * len(values)
