"""Notices that learning has found next to nothing, although near-copies abound.

That happens when no column was taken for a name, so that equal text is all that the weights trust.
"""

import numpy as np

from streamer.matching.evidence import EXACT
from streamer.matching.fields.base import Mask
from streamer.matching.fields.prose import WORD_SHARES
from streamer.matching.training.trainer import Trainer

# Near-copies have this share of their words in common.
_NEAR = 0.65
_FEWEST_ROWS = 10
_LEAST_SHARE = 0.03
_TIMES_THE_MATCHED = 2


def overlooked_name(trainer: Trainer) -> str | None:
    """The field of text that would do better as the records' name, if there is one."""
    if any(column.type.role in ("given", "company", "title") for column in trainer.columns):
        return None

    def rows_in(pairs: Mask) -> int:
        return len(np.unique(np.concatenate([side[pairs] for side in trainer.pairs])))

    matched = trainer.chances > 0.5
    near_levels = [EXACT + rank for rank, share in enumerate(WORD_SHARES, 1) if share >= _NEAR]
    least = max(
        _FEWEST_ROWS, _LEAST_SHARE * trainer.rows.count, _TIMES_THE_MATCHED * rows_in(matched)
    )
    varied = {}
    for index, column in enumerate(trainer.columns):
        if column.type.name in ("text", "names") and column.name in column.fields:
            is_near = np.isin(trainer.seen.likely["level"][:, index], near_levels)
            if rows_in(is_near & ~matched) >= least:
                varied[column.name] = len(set(trainer.rows.texts(index)))
    best = max(varied, key=varied.__getitem__, default=None)
    # A text that most rows share with others is a remark, and names nothing.
    return best if best and 2 * varied[best] > trainer.rows.count else None
