"""The remedy for a misspelt name."""

from collections.abc import Collection
from difflib import get_close_matches

_MOST_NAMED = 12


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


def nearest(given: str, known: Collection[str], plural: str) -> str:
    """The `known` names, the most alike first.

    >>> nearest("fone", ["name", "phone2", "phone"], "columns")
    'the nearest columns are phone, phone2, name'
    """
    folded = {name.casefold(): name for name in known}
    close = get_close_matches(given.casefold(), folded, n=_MOST_NAMED, cutoff=0)
    if not close:
        return f"there are no {plural}"
    return f"the nearest {plural} are {', '.join(folded[name][:60] for name in close)}"
