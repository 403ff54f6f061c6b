"""The Hungarian algorithm. SciPy has it too, but would double the size of the base install."""

from collections.abc import Mapping

import numpy as np


def heaviest_matching(weights: Mapping[tuple[int, int], int]) -> list[tuple[int, int]]:
    """Edges that share no end and have the greatest total weight, in order."""
    lefts, rights = (sorted({edge[side] for edge in weights}) for side in (0, 1))
    if len(lefts) == len(rights) == len(weights):
        return sorted(weights)
    row_of, column_of = ({node: i for i, node in enumerate(side)} for side in (lefts, rights))
    size = max(len(lefts), len(rights))
    costs = np.zeros((len(lefts), size + 1))
    for (left, right), weight in weights.items():
        costs[row_of[left], column_of[right]] = -weight
    row_price = np.zeros(len(lefts))
    column_price = np.zeros(size + 1)
    owner = np.full(size + 1, -1)
    for row in range(len(lefts)):
        # Grow shortest paths from a spare last column until one ends in a free column.
        column = size
        owner[size] = row
        slack = np.full(size + 1, np.inf)
        previous = np.full(size + 1, size)
        visited = np.zeros(size + 1, dtype=np.bool_)
        while owner[column] >= 0:
            visited[column] = True
            slack[column] = np.inf
            reduced = costs[owner[column]] - row_price[owner[column]] - column_price
            closer = ~visited & (reduced < slack)
            slack[closer] = reduced[closer]
            previous[closer] = column
            column = int(slack.argmin())
            step = slack[column]
            row_price[owner[visited]] += step
            column_price[visited] -= step
            slack -= step
        while column != size:
            owner[column] = owner[previous[column]]
            column = previous[column]
    pairs = (
        (lefts[row], right) for row, right in zip(owner.tolist(), rights, strict=False) if row >= 0
    )
    return sorted(pair for pair in pairs if pair in weights)
