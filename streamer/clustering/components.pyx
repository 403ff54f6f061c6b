"""Finds the connected components around some nodes, without walking all of a huge one."""

cimport cython


@cython.final
cdef class _Search:
    """A breadth-first search. Searches that meet become one."""

    cdef list nodes, frontier

    def __cinit__(self, seed):
        self.nodes, self.frontier = [seed], [seed]


def components(graph, seeds, Py_ssize_t limit):
    """The seeds' components of up to `limit` nodes, each sorted, and the seeds in larger ones.

    All searches advance in step, so each step is one bulk read.
    """
    cdef _Search search
    cdef dict owners = {seed: _Search(seed) for seed in seeds}
    cdef list active = list(owners.values()), steps, wanted
    neighbours = graph.neighbours
    while active:
        steps, wanted = [], []
        for search in active:
            steps.append((search.nodes[0], search.frontier))
            wanted += search.frontier
            search.frontier = []
        graph.load(wanted)
        for root, frontier in steps:
            search = owners[root]
            for node in frontier:
                if len(search.nodes) > limit:
                    break
                search = _expand(owners, search, neighbours(node))
        survivors = dict.fromkeys([owners[root] for root, _ in steps])
        active = [search for search in survivors if search.frontier and len(search.nodes) <= limit]
    searches = dict.fromkeys([owners[seed] for seed in seeds])
    return (
        [sorted(search.nodes) for search in searches if len(search.nodes) <= limit],
        [seed for seed in seeds if len((<_Search>owners[seed]).nodes) > limit],
    )


cdef _Search _expand(dict owners, _Search search, neighbours):
    """Returns the search that has taken them in."""
    cdef _Search other
    for neighbour in neighbours:
        other = owners.get(neighbour)
        if other is None:
            owners[neighbour] = search
            search.nodes.append(neighbour)
            search.frontier.append(neighbour)
        elif other is not search:
            if len(other.nodes) > len(search.nodes):
                search, other = other, search
            for node in other.nodes:
                owners[node] = search
            search.nodes += other.nodes
            search.frontier += other.frontier
    return search


def pieces(graph, nodes):
    """The components of the subgraph that has only `nodes`, each sorted."""
    graph.load(nodes)
    unseen, found = set(nodes), []
    for start in sorted(nodes):
        if start in unseen:
            unseen.remove(start)
            piece = [start]
            for node in piece:
                reached = unseen.intersection(graph.neighbours(node))
                unseen -= reached
                piece += reached
            found.append(sorted(piece))
    return found
