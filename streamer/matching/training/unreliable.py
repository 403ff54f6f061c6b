"""Finds the columns whose presumed contradictions are only noise: see `contradictions.py`."""

from collections.abc import Sequence

import numpy as np

from streamer.matching.columns import Column
from streamer.matching.contradictions import are_things, presumed_levels
from streamer.matching.fields.base import Mask
from streamer.matching.training.em import Observed

# A contradiction is none if so many sure matches have it, and this share of those that could.
_FEWEST = 10
_LEAST_SHARE = 0.02
# Noise spoils a minority of matches. If more of a catalogue's differ, they are its variants.
_MOST_NOISE = 0.25


def unreliable_columns(columns: Sequence[Column], seen: Observed, sure: Mask) -> list[str]:
    """`sure` marks the likely pairs that match, if no contradiction is presumed."""
    # Where rivals compete, a variant has lost to the true match.
    may_be_variants = are_things(columns) and not seen.rivals
    found = []
    for index, presumed in enumerate(presumed_levels(columns)):
        levels = seen.likely["level"][sure, index]
        contradicted = int(np.isin(levels, presumed).sum())
        share = contradicted / max(int((levels > 0).sum()), 1)
        is_noise = share >= _LEAST_SHARE and not (may_be_variants and share > _MOST_NOISE)
        if contradicted >= _FEWEST and is_noise:
            found.append(columns[index].name)
    return found
