"""Connected components over arrays, by hooking and pointer jumping (Shiloach and Vishkin)."""

import numpy as np

from streamer.bulk.arrays import Numbers


def roots(links: Numbers) -> Numbers:
    """From two rows of ends: a row of the distinct ends, in order, and a row of their roots.

    The result is links too, with the same components. So those of several parts can be joined.
    """
    ends, places = np.unique(links.ravel(), return_inverse=True)
    left, right = places.reshape(2, -1)
    parents = np.arange(len(ends))
    while len(left):
        np.minimum.at(parents, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(grandparents := parents[parents], parents):
            parents = grandparents
        left, right = parents[left], parents[right]
        apart = left != right
        left, right = left[apart], right[apart]
    return np.stack([ends, ends[parents]])
