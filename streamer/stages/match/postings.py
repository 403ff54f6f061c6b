"""The inverted index: incremental blocking, "Incremental Record Linkage", section 2.2.

Most postings are bare, as `windows` defines it, which saves a tenth of the store. One that outgrows
a window becomes a run of entries. A long run is cut into pages under a directory of their lower
bounds, so that a change reads three pages however many records share the key. A page holds at least
a window's width of entries, so the pages on either side hold every neighbour.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

from streamer.domain.errors import ConflictError
from streamer.domain.weights import NODE_BYTES, Node
from streamer.matching.fragments import unpacked_keys
from streamer.stages.match.windows import ENTRY_BYTES, WindowChanges, runs_by_key
from streamer.state.store import Store
from streamer.state.tables import PAGES, POSTINGS

_LOWEST = bytes(ENTRY_BYTES)
# One of these comes first in a posting that is not bare, and gives it an odd length.
_RUN, _DIRECTORY = b"=", b"/"


class _Span(NamedTuple):
    """Adjacent pages to read, and the entries that join and leave them."""

    bounds: list[bytes]
    added: list[bytes]
    removed: list[bytes]


class IndexUpdate:
    """One batch's changes to the index."""

    def __init__(
        self, store: Store, width: int, keys_of: Callable[[list[Node]], list[bytes]]
    ) -> None:
        """`keys_of` gives the packed keys of nodes that are in the index."""
        self._store = store
        self._keys_of = keys_of
        self._page_bytes = 4 * width * ENTRY_BYTES
        self.windows = WindowChanges(width)
        self.postings: dict[bytes, bytes | None] = {}
        self.pages: dict[bytes, bytes | None] = {}

    def apply(
        self, joining: Iterable[tuple[Node, bytes]], leaving: Iterable[tuple[Node, bytes]]
    ) -> None:
        """Given nodes with their packed keys, fill in `windows`, `postings` and `pages`."""
        runs, removed = runs_by_key(joining), runs_by_key(leaving)
        runs.update((key, b"") for key in removed if key not in runs)
        rows, paged = self._store.get(POSTINGS, list(runs)), {}
        self.postings = cast("dict[bytes, bytes | None]", runs)
        ordered = self.windows.change_bare(runs, removed, rows)
        orders = self._orders({key: row for key, row in ordered if not len(row) % NODE_BYTES})
        for key, row in ordered:
            new, gone = runs[key], removed.get(key, b"")
            if key not in orders and row.startswith(_DIRECTORY):
                bounds = _split(row[1:])
                paged[key] = bounds, _spans(bounds, new, gone)
            else:
                self._write_whole(key, self.windows.change(orders.get(key, row[1:]), new, gone))
        wanted = [key + bound for key in paged for span in paged[key][1] for bound in span.bounds]
        pages = dict(zip(wanted, self._store.get(PAGES, wanted), strict=True))
        for key, (bounds, spans) in paged.items():
            self._change_paged(key, bounds, spans, pages)

    def _orders(self, bare: dict[bytes, bytes]) -> dict[bytes, bytes]:
        """The run that each of these postings stands for."""
        nodes = list({node for row in bare.values() for node in _split(row, NODE_BYTES)})
        keys = dict(zip(nodes, map(unpacked_keys, self._keys_of(nodes)), strict=True))
        return {
            key: b"".join(sorted(keys[node][key] + node for node in _split(row, NODE_BYTES)))
            for key, row in bare.items()
        }

    def _change_paged(
        self, key: bytes, bounds: list[bytes], spans: list[_Span], pages: dict[bytes, bytes | None]
    ) -> None:
        directory = set(bounds)
        for span in spans:
            rows = [row for bound in span.bounds if (row := pages[key + bound]) is not None]
            if len(rows) < len(span.bounds):
                raise ConflictError("the index changed while it was being read")
            run = self.windows.change(b"".join(rows), b"".join(span.added), b"".join(span.removed))
            self.pages.update(dict.fromkeys(key + bound for bound in span.bounds))
            if len(span.bounds) == len(bounds):
                self._write_whole(key, run)
                return
            directory.difference_update(span.bounds)
            directory.update(self._write_pages(key, span.bounds[0], run))
        self.postings[key] = _DIRECTORY + b"".join(sorted(directory))

    def _write_whole(self, key: bytes, run: bytes) -> None:
        if len(run) <= self._page_bytes:
            self.postings[key] = _RUN + run if run else None
        else:
            self.postings[key] = _DIRECTORY + b"".join(self._write_pages(key, _LOWEST, run))

    def _write_pages(self, key: bytes, lowest: bytes, run: bytes) -> list[bytes]:
        entries, count = len(run) // ENTRY_BYTES, -(-len(run) // self._page_bytes)
        bounds = []
        for start, end in pairwise(entries * i // count * ENTRY_BYTES for i in range(count + 1)):
            bounds.append(run[start : start + ENTRY_BYTES] if start else lowest)
            self.pages[key + bounds[-1]] = run[start:end]
        return bounds


def _spans(bounds: list[bytes], added: bytes, removed: bytes) -> list[_Span]:
    spans: list[_Span] = []
    stop, gone = 0, set(_split(removed))
    for entry in sorted([*_split(added), *gone]):
        page = bisect_right(bounds, entry) - 1
        if not spans or page - 1 >= stop:
            spans.append(_Span([], [], []))
            stop = max(page - 1, 0)
        spans[-1].bounds.extend(bounds[stop : page + 2])
        (spans[-1].removed if entry in gone else spans[-1].added).append(entry)
        stop = page + 2
    return spans


def in_one_window(store: Store, key: bytes, one: bytes, other: bytes, width: int) -> bool:
    """Whether two entries stand within `width` places of each other in a key's posting."""
    row = store.get(POSTINGS, [key])[0] or b""
    if not len(row) % NODE_BYTES:
        return {one[-NODE_BYTES:], other[-NODE_BYTES:]} <= set(_split(row, NODE_BYTES))
    kind, row = row[:1], row[1:]
    if kind == _DIRECTORY:
        bounds = _split(row)
        page = bisect_right(bounds, min(one, other)) - 1
        pages = store.get(PAGES, [key + bound for bound in bounds[page : page + 2]])
        row = b"".join(filter(None, pages))
    entries = _split(row)
    return {one, other} <= set(entries) and abs(entries.index(one) - entries.index(other)) <= width


def posting_mates(store: Store, entries: Sequence[tuple[bytes, bytes]], reach: int) -> list[bytes]:
    """For each key and entry, the nodes near it in that key's posting, end to end.

    They are the whole of a bare posting, and else those within `reach` places in its run or page.
    """
    mates = []
    rows = store.get(POSTINGS, [key for key, _ in entries])
    for (key, entry), stored in zip(entries, rows, strict=True):
        row = stored or b""
        if len(row) % NODE_BYTES:
            run = row[1:]
            if row.startswith(_DIRECTORY):
                bounds = _split(run)
                run = store.get(PAGES, [key + bounds[bisect_right(bounds, entry) - 1]])[0] or b""
            start = max(run.find(entry) - reach * ENTRY_BYTES, 0)
            near = _split(run[start : start + (2 * reach + 1) * ENTRY_BYTES])
            row = b"".join([each[-NODE_BYTES:] for each in near])
        mates.append(row)
    return mates


def _split(run: bytes, size: int = ENTRY_BYTES) -> list[bytes]:
    return [run[start : start + size] for start in range(0, len(run), size)]
