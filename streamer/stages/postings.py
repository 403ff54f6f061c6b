"""The inverted index: incremental blocking, "Incremental Record Linkage", section 2.2.

A posting is a sorted run of fixed-width entries: six bytes that order the record, then its node.
A long posting is cut into pages under a directory of their lower bounds, so that a change reads
three pages however many records share the key. A page holds at least a window's width of entries,
so the pages on either side hold every neighbour.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from hashlib import blake2b
from itertools import pairwise

from streamer.domain.errors import ConflictError
from streamer.domain.weights import NODE_BYTES, Node
from streamer.stages.store import Store
from streamer.stages.tables import PAGES, POSTINGS
from streamer.stages.windows import WindowChanges

_ORDER_BYTES = 6
_ENTRY_BYTES = _ORDER_BYTES + NODE_BYTES
_LOWEST = bytes(_ENTRY_BYTES)
# A directory is told from a run of entries by this extra byte.
_DIRECTORY = b"/"


class IndexUpdate:
    """One batch's changes to the index."""

    def __init__(self, store: Store, width: int) -> None:
        self._store = store
        self._page_size = 4 * width
        self._added: defaultdict[bytes, set[bytes]] = defaultdict(set)
        self._removed: defaultdict[bytes, set[bytes]] = defaultdict(set)
        self.windows = WindowChanges(width)
        self.postings: dict[bytes, bytes | None] = {}
        self.pages: dict[bytes, bytes | None] = {}

    def add(self, node: Node, keys: Iterable[tuple[bytes, bytes]]) -> None:
        for key, order in keys:
            self._added[key].add(order + node)

    def remove(self, node: Node, keys: Iterable[tuple[bytes, bytes]]) -> None:
        for key, order in keys:
            self._removed[key].add(order + node)

    def apply(self) -> None:
        """Read the postings, and fill in `windows`, `postings` and `pages`."""
        keys = list({**self._added, **self._removed})
        directories = {}
        for key, row in zip(keys, self._store.get(POSTINGS, keys), strict=True):
            added = self._added[key]
            if row is None and len(added) == 1:
                (self.postings[key],) = added
            elif row and len(row) % _ENTRY_BYTES:
                directories[key] = _split(row[len(_DIRECTORY) :])
            else:
                entries = self._change(_split(row or b""), added, self._removed[key])
                self._write_whole(key, entries)
        runs = {key: list(self._runs(key, bounds)) for key, bounds in directories.items()}
        wanted = [key + bound for key in runs for run, _ in runs[key] for bound in run]
        pages = dict(zip(wanted, self._store.get(PAGES, wanted), strict=True))
        for key, bounds in directories.items():
            self._change_paged(key, bounds, runs[key], pages)

    def _change(self, before: list[bytes], added: set[bytes], removed: set[bytes]) -> list[bytes]:
        after = [entry for entry in before if entry not in removed] if removed else before[:]
        after += added
        after.sort()
        self.windows.note(before, after, added)
        return after

    def _runs(self, key: bytes, bounds: list[bytes]) -> Iterator[tuple[list[bytes], set[bytes]]]:
        """Runs of adjacent pages to read, each with the changed entries that fall in it."""
        run: range = range(0)
        entries: set[bytes] = set()
        for entry in sorted(self._added[key] | self._removed[key]):
            page = bisect_right(bounds, entry) - 1
            if run and page - 1 >= run.stop:
                yield bounds[run.start : run.stop], entries
                run, entries = range(0), set()
            run = range(run.start if run else max(page - 1, 0), page + 2)
            entries.add(entry)
        yield bounds[run.start : run.stop], entries

    def _change_paged(
        self,
        key: bytes,
        bounds: list[bytes],
        runs: list[tuple[list[bytes], set[bytes]]],
        pages: dict[bytes, bytes | None],
    ) -> None:
        directory = set(bounds)
        for run, changed in runs:
            rows = [row for bound in run if (row := pages[key + bound]) is not None]
            if len(rows) < len(run):
                raise ConflictError("the index changed while it was being read")
            before = _split(b"".join(rows))
            after = self._change(before, changed & self._added[key], changed & self._removed[key])
            self.pages.update(dict.fromkeys(key + bound for bound in run))
            if len(run) == len(bounds):
                self._write_whole(key, after)
                return
            directory.difference_update(run)
            directory.update(self._write_pages(key, run[0], after))
        self.postings[key] = _DIRECTORY + b"".join(sorted(directory))

    def _write_whole(self, key: bytes, entries: list[bytes]) -> None:
        if len(entries) <= self._page_size:
            self.postings[key] = b"".join(entries) or None
        else:
            self.postings[key] = _DIRECTORY + b"".join(self._write_pages(key, _LOWEST, entries))

    def _write_pages(self, key: bytes, lowest: bytes, entries: list[bytes]) -> list[bytes]:
        count = -(-len(entries) // self._page_size)
        bounds = []
        for start, end in pairwise(len(entries) * i // count for i in range(count + 1)):
            bounds.append(entries[start] if start else lowest)
            self.pages[key + bounds[-1]] = b"".join(entries[start:end])
        return bounds


def in_one_window(store: Store, key: bytes, one: bytes, other: bytes, width: int) -> bool:
    """Whether two entries stand within `width` places of each other in a key's posting."""
    row = store.get(POSTINGS, [key])[0] or b""
    if len(row) % _ENTRY_BYTES:
        bounds = _split(row[len(_DIRECTORY) :])
        page = bisect_right(bounds, min(one, other)) - 1
        pages = store.get(PAGES, [key + bound for bound in bounds[page : page + 2]])
        row = b"".join(filter(None, pages))
    entries = _split(row)
    return {one, other} <= set(entries) and abs(entries.index(one) - entries.index(other)) <= width


def hashed_keys(keys: Iterable[tuple[str, bytes]]) -> list[tuple[bytes, bytes]]:
    """A matcher's keys as the index holds them: hashed, of fixed width, and each once."""
    return [
        (blake2b(key.encode(), digest_size=8).digest(), order[:_ORDER_BYTES].ljust(_ORDER_BYTES))
        for key, order in dict(keys).items()
    ]


def _split(row: bytes) -> list[bytes]:
    return [row[start : start + _ENTRY_BYTES] for start in range(0, len(row), _ENTRY_BYTES)]
