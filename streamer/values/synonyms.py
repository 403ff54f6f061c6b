"""Rewrites the words and phrases that a user says mean the same."""

import re
from collections.abc import Callable, Sequence


def respeller(groups: Sequence[Sequence[str]]) -> Callable[[str], str]:
    """A function that replaces each whole term, in any case, by the first of its group.

    >>> respell = respeller([["IBM", "Big Blue"], ["Blue Cross", "Blue"]])
    >>> respell("big  blue, Blue, Blue Cross and Bluebird")
    'IBM, Blue Cross, Blue Cross and Bluebird'
    """
    firsts = {_folded(term): group[0] for group in groups for term in group}
    if not firsts:
        return str
    # The longest first, so that a phrase wins over a word in it.
    terms = sorted((term for group in groups for term in group), key=len, reverse=True)
    spaced = (r"\s+".join(map(re.escape, term.split())) for term in terms)
    pattern = re.compile(rf"(?<!\w)(?:{'|'.join(spaced)})(?!\w)", re.IGNORECASE)
    return lambda value: pattern.sub(lambda found: firsts.get(_folded(found[0]), found[0]), value)


def _folded(term: str) -> str:
    return " ".join(term.casefold().split())
