"""Connected components of a small graph that is all in memory."""

from collections.abc import Iterable


def connected(items: Iterable[int], ties: Iterable[tuple[int, int]]) -> list[list[int]]:
    """
    >>> connected(range(5), [(3, 0), (2, 4)])
    [[0, 3], [1], [2, 4]]
    """
    homes = {item: [item] for item in items}
    for a, b in ties:
        if homes[a] is not homes[b]:
            small, large = sorted((homes[a], homes[b]), key=len)
            large += small
            homes.update(dict.fromkeys(small, large))
    return sorted(sorted(group) for item, group in homes.items() if group[0] == item)
