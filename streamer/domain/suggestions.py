"""The remedy for a misspelt name."""

from collections.abc import Collection
from difflib import get_close_matches


def suggestion(given: str, known: Collection[str], listing: str) -> str:
    """The closest of the `known` names, or else all of them after `listing`.

    >>> suggestion("NME", ["name", "dob"], "the fields are")
    'did you mean name?'
    >>> suggestion("x", ["name", "dob"], "the fields are")
    'the fields are name, dob'
    """
    folded = {name.casefold(): name for name in known}
    close = get_close_matches(given.casefold(), folded, n=1)
    return f"did you mean {folded[close[0]]}?" if close else f"{listing} {', '.join(known)}"
