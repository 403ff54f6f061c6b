"""Splits a value that holds several into its items."""

from streamer.domain.records import Value


def items_of(value: Value | None) -> list[str]:
    return value.split(";") if isinstance(value, str) else list(value or ())


def listed(text: str, people: bool = False) -> list[str]:
    """Commas part `people` only if each has a whole name, since "Voss, Mara" is one person.

    >>> listed("G06F|H04L;A61K"), listed("Mara Voss, Li Wei", people=True)
    (['G06F', 'H04L', 'A61K'], ['Mara Voss', ' Li Wei'])
    """
    items = text.replace("|", ";").split(";")
    if people and len(items) == 1:
        parts = text.split(",")
        if all(len(part.split()) > 1 for part in parts):
            return parts
    return items
